import type { MailFields } from "../../test/world/mail.js";

function pdf(kilobytes: number): Buffer {
  return Buffer.from("%PDF-1.4\n".padEnd(kilobytes * 1000));
}

/** In the mailbox before the bot first starts: never announced, but there to be found. */
export const oldMails: { daysAgo: number; seen: boolean; mail: MailFields }[] = [
  {
    daysAgo: 40,
    seen: true,
    mail: {
      from: "Northwind Billing <billing@northwind.example>",
      subject: "Invoice 1987: payment received",
      text: "Thank you. We have received your payment of 1,240.00 EUR, and nothing further is due.",
    },
  },
  {
    daysAgo: 2,
    seen: false,
    mail: {
      from: "Tomás Ferreira <tomas@atelier.example>",
      subject: "Can we add two seats to our plan?",
      text: "Hello,\n\nTwo colleagues join us next month. Can we add them without changing plans?\n\nTomás",
    },
  },
];

/** Delivered as the demo opens. */
export const firstMails: MailFields[] = [
  {
    from: "Northwind Billing <billing@northwind.example>",
    subject: "Invoice 2041 is overdue",
    text: `The invoice we sent on 3 March is now ten days late. Could you tell us when to expect payment?

A copy is attached. If it has crossed with your transfer, please ignore this reminder.

Kind regards,
Accounts receivable`,
    attachments: [{ filename: "invoice-2041.pdf", content: pdf(84) }],
  },
  {
    from: "Priya Raman <priya@lighthouse.example>",
    subject: "Export stops at 10,000 rows",
    text: `Hi,

Since Tuesday our CSV export ends after exactly 10,000 rows, with no error. We need the full file for an audit on Friday. Is there a way around it?

Thanks,
Priya`,
  },
  {
    from: "Parcel Post <tracking@parcelpost.example>",
    subject: "Your parcel arrives today",
    html: `<html><head><style>p { font-family: sans-serif }</style></head><body>
<p>Parcel <b>PP-4471-0932</b> is out for delivery and should reach you between 14:00 and 16:00.</p>
<p>Nobody in? We will leave it with reception.</p></body></html>`,
  },
];

/** Delivered one at a time, on request. */
export const laterMails: MailFields[] = [
  {
    from: "Jürgen Weiß <juergen@werkstatt.example>",
    subject: "Rückfrage zur Bestellung 7731",
    text: "Guten Tag,\n\nkönnen Sie die Lieferung auf nächsten Montag verschieben?\n\nViele Grüße\nJürgen Weiß",
  },
  {
    from: "Uptime Monitor <alerts@pager.example>",
    subject: "Disk on db-2 is 91% full",
    text: "At the present rate /var/lib/postgresql will be full in about 14 hours.",
  },
  {
    from: "Mei Lin <mei@harbour.example>",
    subject: "Signed contract and next steps",
    text: "Both copies are signed and attached. Does Thursday at ten suit you for the kick-off?",
    attachments: [
      { filename: "contract.pdf", content: pdf(212) },
      { filename: "schedule.pdf", content: pdf(37) },
    ],
  },
];
