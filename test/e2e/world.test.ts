// The other tests prove little unless these servers refuse what real ones would.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { request } from "node:https";
import { json } from "node:stream/consumers";
import { connect } from "node:tls";
import { ImapFlow } from "imapflow";
import { describe, expect } from "vitest";
import { servers, testOn } from "../world/fixtures.js";
import { DOMAIN, HOST, localPart, PASSWORD } from "../world/names.js";
import { isListening } from "../world/servers/server.js";
import { eventually } from "../world/waiting.js";
import type { World } from "../world/world.js";

const STREAM = `<stream:stream to='${DOMAIN}' version='1.0' xmlns='jabber:client' xmlns:stream='http://etherx.jabber.org/streams'>`;

async function xmppAccepts(world: World, jid: string, token: string) {
  const [mechanism, response] =
    world.settings.xmpp === "ejabberd"
      ? ["X-OAUTH2", `\0${localPart(jid)}\0${token}`]
      : ["OAUTHBEARER", `n,a=${jid},\x01auth=Bearer ${token}\x01\x01`];
  const socket = connect({ host: HOST, port: world.ports.xmpps, ca: readFileSync(world.ca) });
  socket.write(STREAM);
  let heard = "";
  for await (const chunk of socket) {
    heard += chunk;
    if (/<(success|failure|challenge)/.test(heard)) return heard.includes("<success");
    if (heard.endsWith("</stream:features>")) {
      socket.write(
        `<auth xmlns='urn:ietf:params:xml:ns:xmpp-sasl' mechanism='${mechanism}'>${btoa(response)}</auth>`,
      );
    }
  }
  throw new Error(`The server hung up after: ${heard}`);
}

async function imapAccepts(world: World, user: string, accessToken: string) {
  const tls = { ca: readFileSync(world.ca) };
  const imap = new ImapFlow({
    host: HOST,
    port: world.ports.imaps,
    secure: true,
    tls,
    auth: { user, accessToken },
    logger: false,
    verifyOnly: true,
  });
  return imap
    .connect()
    .then(
      () => true,
      (error) => (error.authenticationFailed ? false : Promise.reject(error)),
    )
    .finally(() => imap.close());
}

function badTokens({ issuer }: World, user: string) {
  const revoked = issuer.issue(user);
  issuer.revoke(revoked);
  return ["unknown", revoked, issuer.issue(user, -5), issuer.issue(`other@${DOMAIN}`)];
}

describe.each(servers)("%s", (server) => {
  const test = testOn(server);

  test("accepts a good token and no other", async ({ world, botJid }) => {
    expect(await xmppAccepts(world, botJid, world.issuer.issue(botJid))).toBe(true);
    for (const token of badTokens(world, botJid)) expect(await xmppAccepts(world, botJid, token)).toBe(false);
  });

  test("keeps a stranger out of a members-only room", async ({ admin, person, room }) => {
    const [member, stranger] = await Promise.all([person("member"), person("stranger")]);
    await admin.createRoom(room, { "muc#roomconfig_membersonly": true });
    await admin.setAffiliation(room, member.jid, "member");
    await member.join(room);
    await expect(stranger.join(room)).rejects.toMatchObject({ condition: "registration-required" });
  });
});

describe("ejabberd", () => {
  testOn("ejabberd")("accepts the token from its own password grant", async ({ world, botJid }) => {
    const form = { grant_type: "password", username: botJid, password: PASSWORD, scope: "sasl_auth" };
    const post = request(world.ejabberd.tokenUrl, {
      method: "POST",
      ca: readFileSync(world.ca),
      headers: { "content-type": "application/x-www-form-urlencoded" },
    }).end(new URLSearchParams(form).toString());
    const [response] = await once(post, "response");
    const { access_token } = (await json(response)) as { access_token: string };
    expect(await xmppAccepts(world, botJid, access_token)).toBe(true);
  });
});

describe("dovecot", () => {
  testOn(null)("accepts a good token and no other", async ({ world, inbox: { address } }) => {
    expect(await imapAccepts(world, address, world.issuer.issue(address))).toBe(true);
    const verdicts = badTokens(world, address).map((token) => imapAccepts(world, address, token));
    expect(await Promise.all(verdicts)).toEqual([false, false, false, false]);
  });
});

testOn(null)("a world leaves nothing behind when its process is killed", async () => {
  const script = `
    const { World } = await import(${JSON.stringify(new URL("../world/world.ts", import.meta.url))});
    const { sandbox, ports } = await World.start({ xmpp: "prosody" });
    console.log(JSON.stringify({ dir: sandbox.dir, ports: [ports.xmpp, ports.imap] }));`;
  const owner = spawn(process.execPath, ["--import", "tsx", "--input-type=module", "--eval", script]);
  const { dir, ports } = JSON.parse(String(await once(owner.stdout, "data")));
  const traces = async () => [existsSync(dir), ...(await Promise.all(ports.map(isListening)))];
  expect(await traces()).toEqual([true, true, true]);

  owner.kill("SIGKILL");
  await eventually("the folder and the servers are gone", async () => !(await traces()).includes(true));
});
