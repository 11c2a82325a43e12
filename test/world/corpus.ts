// A small mailbox, and what each part of the search language finds in it.
import type { Inbox } from "./inbox.js";
import type { MailFields } from "./mail.js";

const daysAgo = (days: number): Date => new Date(Date.now() - days * 86_400_000);
const day = (date: Date): string => date.toISOString().slice(0, 10);

const CORPUS: { mail: MailFields; days: number; flags?: string[]; folder?: string }[] = [
  {
    days: 40,
    flags: ["\\Seen"],
    mail: { from: "Anna Berg <anna@north.example>", subject: "Alpha", text: "The quarterly report is late." },
  },
  {
    days: 10,
    flags: ["\\Flagged"],
    mail: {
      from: "ben@south.example",
      cc: "carla@west.example",
      subject: "Bravo",
      text: "A report, quarterly as ever.",
      attachments: [{ filename: "figures.pdf", content: Buffer.alloc(90_000) }],
    },
  },
  {
    days: 2,
    mail: {
      from: "Jürgen <juergen@east.example>",
      to: "team@example.org",
      subject: "Charlie Größe",
      text: 'He said "no" \\ twice.',
      headers: { "List-Id": "<dev.lists.example>" },
    },
  },
  { days: 1, folder: "Archive", flags: ["\\Seen"], mail: { from: "anna@north.example", subject: "Delta" } },
  { days: 0, folder: "Trash", mail: { from: "anna@north.example", subject: "Echo" } },
];

/** The first letters of the subjects found, newest first. */
export const FINDINGS: Record<string, string> = {
  "quarterly report": "BA",
  "“quarterly report”": "A",
  "from:anna": "DA",
  'FROM:"anna berg"': "A",
  "to:team": "C",
  "cc:carla": "B",
  "subject:größe": "C",
  "is:unread": "CB",
  "is:read": "DA",
  "is:starred": "B",
  "has:attachment": "B",
  "-has:attachment": "DCA",
  [`after:${day(daysAgo(20))}`]: "DCB",
  [`before:${day(daysAgo(20))}`]: "A",
  "newer_than:5d": "DC",
  "older_than:1m": "A",
  "larger:50k": "B",
  "smaller:50k": "DCA",
  "in:trash": "E",
  "in:anywhere from:anna": "EDA",
  "list:dev.lists.example": "C",
  "report -late": "B",
  "(from:ben OR from:anna) -in:archive": "BA",
  "box:support alpha": "A",
  "\\": "C",
  "nothing-like-this": "",
};

export async function fill(inbox: Inbox): Promise<void> {
  for (const { mail, days, flags, folder = "INBOX" } of CORPUS) {
    await inbox.append(folder, mail, { flags, date: daysAgo(days) });
  }
}

export function initialsIn(list: string): string {
  return [...list.matchAll(/^#\d+ .*? · (.)/gm)].map(([, initial]) => initial).join("");
}
