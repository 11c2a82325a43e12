// The baseline: the bot that anyone would write first. Env: XMPP_SERVICE XMPP_USER XMPP_REFRESH ROOM TOKEN_URL IMAP_PORT NODE_EXTRA_CA_CERTS
// ACCOUNTS (file: JSON [[address, refreshToken], ...]); optional IDLE_DELAY (ms), BACKLOG=1. Loopback only.
import { readFileSync } from "node:fs";
import { client, xml } from "@xmpp/client";
import { OAuth2Client } from "google-auth-library";
import { ImapFlow } from "imapflow";
import { simpleParser } from "mailparser";

const env = process.env,
  log = (event) => console.log(event, performance.timeOrigin + performance.now());
if (new URL(env.TOKEN_URL).hostname !== "127.0.0.1") throw new Error("TOKEN_URL must be on 127.0.0.1");
function tokens(refresh_token) {
  const oauth = new OAuth2Client({
    clientId: "id",
    clientSecret: "secret",
    endpoints: { oauth2TokenUrl: env.TOKEN_URL },
  });
  oauth.setCredentials({ refresh_token });
  return async () => (await oauth.getAccessToken()).token;
}
const xmppToken = tokens(env.XMPP_REFRESH);
const xmpp = client({
  service: env.XMPP_SERVICE,
  domain: "localhost",
  async credentials(authenticate, _offered, _fast, entity) {
    if (!entity.isSecure()) throw new Error("no TLS"); // this callback runs again at every reconnect
    await authenticate({ username: env.XMPP_USER, password: await xmppToken() }, "X-OAUTH2");
  },
});
xmpp.saslFactory.use(
  class {
    get name() {
      return "X-OAUTH2";
    }
    clientFirst = true;
    response(c) {
      return `\0${c.username}\0${c.password}`;
    }
  },
);
xmpp.on("error", console.error);
xmpp.on("online", () =>
  xmpp.send(xml("presence", { to: `${env.ROOM}/bot` }, xml("x", "http://jabber.org/protocol/muc"))),
);
await xmpp.start();
for (const [user, refresh] of JSON.parse(readFileSync(env.ACCOUNTS))) {
  const imap = new ImapFlow({
    host: "127.0.0.1",
    port: +env.IMAP_PORT,
    secure: true,
    logger: false,
    auth: { user, accessToken: await tokens(refresh)() },
    ...(env.IDLE_DELAY && { autoIdleDelay: +env.IDLE_DELAY }),
  });
  await imap.on("error", console.error).connect();
  let next = (await imap.mailboxOpen("INBOX")).uidNext,
    queue = Promise.resolve();
  async function drain() {
    for await (const { uid, source } of imap.fetch(`${next}:*`, { source: true }, { uid: true })) {
      if (uid < next) continue; // "N:*" always returns the last mail
      next = uid + 1;
      const mail = await simpleParser(source),
        body = `${mail.from?.text}: ${mail.subject}\n${(mail.text ?? "").slice(0, 200)}`;
      await xmpp.send(xml("message", { to: env.ROOM, type: "groupchat" }, xml("body", {}, body)));
    }
  }
  imap.on("exists", () => {
    log("exists");
    queue = queue.then(drain).catch(console.error);
  });
  if (env.BACKLOG) {
    next = 1;
    log("backlog");
    queue = drain();
    await queue;
    log("sent");
  }
}
log("ready");
