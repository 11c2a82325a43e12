import { createHash, generateKeyPairSync } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { calendar, deliveryReport, mail } from "../message/mime.js";
import { testOn } from "../world/fixtures.js";
import { PASSWORD } from "../world/names.js";

const test = testOn("prosody");
const QUESTION = {
  from: "Ada Byron <ada@far.example>",
  replyTo: "desk@far.example",
  cc: "bo@far.example",
  subject: "Prices",
  text: "What does it cost?",
  messageId: "<q@far.example>",
  attachments: [{ filename: "list.pdf", content: "the list" }],
};

test("a reply goes once, on its author's word, and is tied to its bounce", async ({
  world,
  config,
  startBot,
  inbox,
  admin,
  person,
  room,
}) => {
  const colleague = await person("colleague");
  const saved_reply = [{ name: "thanks", text: "Thank you, {first_name}.\nMore soon." }];
  await startBot({ ...config, saved_reply, room: [{ jid: room, members: [colleague.jid] }] });
  const [team, other] = [await admin.join(room), await colleague.join(room)];
  await inbox.receive(QUESTION);
  await Promise.all([team.sees("Prices"), other.sees("Prices")]);

  expect(await team.asks("!replyall 1 :thanks")).toMatch(
    /To: desk@far.example\nCc: bo@far.example\nSubject: Re: Prices\n> Thank you, Ada\./,
  );
  await other.say("!send");
  await team.sees("only by its author");
  expect(await team.asks("!send me the prices")).toContain("Say just");
  expect(world.relay.sentBy(inbox.address)).toEqual([]);
  expect(await team.asks("!send")).toBe("📤 Sent to desk@far.example and bo@far.example.");
  expect(await team.asks("!send")).toContain("no draft");

  const [sent, again] = world.relay.sentBy(inbox.address);
  expect([sent?.to, again]).toEqual([["desk@far.example", "bo@far.example"], undefined]);
  expect(sent?.mail).toMatchObject({ inReplyTo: "<q@far.example>", references: "<q@far.example>" });
  expect(sent?.mail.text).toMatch(/^Thank you, Ada\.\nMore soon\.\n\nOn .* wrote:\n> What does it cost\?/);
  expect(await inbox.flagsOf("Prices")).toEqual(["\\Answered"]);
  expect(await inbox.flagsOf("Re: Prices", "Sent")).toContain("\\Seen");
  expect(await team.asks("!thread 1")).toMatch(
    /2 mails, oldest first\n#1 .*\n> What does it cost\?\n#2 .*Re: Prices.*\n> Thank you/,
  );

  await inbox.receive(
    Buffer.from(mail(deliveryReport(sent?.mail.messageId ?? "", "bo@far.example failed 5.1.1"))),
  );
  await team.sees(new RegExp(`Not delivered to bo@.*sent from chat by ${admin.jid} .*about #1`, "s"));
});

test("forward, compose and rsvp, by password over direct TLS, with DKIM and contacts", async ({
  world,
  config,
  startBot,
  cli,
  inbox,
  admin,
  botJid,
}) => {
  const private_key = generateKeyPairSync("rsa", { modulusLength: 1024 }).privateKey.export({
    type: "pkcs8",
    format: "pem",
  });
  Object.assign(config.mailbox[0], {
    smtp: world.urls.smtps,
    password: PASSWORD,
    oauth: undefined,
    dkim: { selector: "s1", private_key },
  });
  const bot = await startBot();
  const user = admin.chatWith(botJid);
  await inbox.receive(
    QUESTION,
    Buffer.from(mail(calendar("REQUEST", "DTSTART:20270104T100000Z", "SEQUENCE:3"))),
  );
  await user.sees("Planning");
  const sends = async (command: string) => {
    await user.asks(command);
    expect(await user.asks("send")).toMatch(/^📤 Sent to/);
    return world.relay.sentBy(inbox.address).at(-1) ?? expect.fail();
  };

  const file = join(bot.dir, "contacts.csv");
  writeFileSync(
    file,
    "First Name,Last Name,E-mail Address\r\nZoë,Ek,zoe@far.example\r\nZoe,Ng,ng@far.example\r\n",
    "latin1",
  );
  const importer = cli(["contacts", "import", file], { beside: bot });
  expect([await importer.exited(), importer.output]).toEqual([0, 'Imported 2 contacts into "support".']);
  expect(await user.asks("contacts byron")).toContain("Ada Byron <ada@far.example>");
  expect(await user.asks("forward 1 zoe")).toMatch(/several people.*zoe@far.*ng@far/s);

  const forwarded = await sends("forward 1 Zoe Ek FYI");
  expect(forwarded.to).toEqual(["zoe@far.example"]);
  expect(forwarded.mail.text).toMatch(/^FYI\n\n-+ Forwarded message.*What does it cost/s);
  expect(forwarded.mail.attachments.map(({ content }) => String(content))).toEqual(["the list"]);

  const composed = await sends("compose ng, x@far.example Größe\nBcc: y@far.example\n.\nBye");
  expect([composed.to, composed.mail.subject]).toEqual([["ng@far.example", "x@far.example"], "Größe"]);
  const bodyHash = createHash("sha256").update("Bcc: y@far.example\r\n.\r\nBye\r\n").digest("base64");
  expect(String(composed.raw).replace(/\s/g, "")).toContain(`bh=${bodyHash}`);

  const answer = await sends("rsvp 2 yes");
  expect(answer.to).toEqual(["ada@example.org"]);
  expect(String(answer.mail.attachments[0]?.content).replaceAll("\r\n ", "")).toMatch(
    /METHOD:REPLY.*UID:1@example.org.*SEQUENCE:3.*PARTSTAT=ACCEPTED:mailto:support/s,
  );
  expect(await user.asks("rsvp 1 yes")).toContain("not an invitation");

  await user.asks("compose refused@far.example Hello");
  expect(await user.asks("send")).toMatch(/^⚠️ Not sent: .*No such user.*The draft is kept/);
  expect(await user.asks("cancel")).toBe("Dropped the draft.");
  expect(await inbox.subjectsIn("Sent")).toHaveLength(3);
});

test("a send that a crash cut short is reported, and not repeated", async ({ world, bot, user, inbox }) => {
  await user.asks("compose silent@far.example Offer");
  await user.say("send");
  await world.relay.nth(inbox.address, 1);
  await bot.kill();
  bot.launch();
  await user.sees("I do not know whether “Offer” was sent to silent@far.example");
  expect(await user.asks("send")).toContain("no draft");
  expect(world.relay.sentBy(inbox.address)).toHaveLength(1);
});
