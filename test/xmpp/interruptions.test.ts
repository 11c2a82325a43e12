import { parse } from "ltx";
import { expect, test } from "vitest";
import { Interruptions } from "../../src/xmpp/interruptions.js";
import { ShutDown } from "../../src/xmpp/session.js";
import { StanzaError } from "../../src/xmpp/stanza.js";

const post = { to: "anna@example.org", id: "one", isRoom: false };
const [cut, shutDown] = [new Error("cut"), new ShutDown("stopping")];

function server({ name = "ejabberd", uptime }) {
  const request = async (_type, _to, { attrs: { xmlns } }) => {
    if (xmlns !== "jabber:iq:last")
      return parse(`<iq><query xmlns='${xmlns}'><identity category='server' name='${name}'/></query></iq>`);
    if (uptime === undefined) throw new StanzaError(parse("<iq type='error'><error type='cancel'/></iq>"));
    return parse(`<iq><query xmlns='${xmlns}' seconds='${uptime}'/></iq>`);
  };
  return { jid: "bot@example.org", request };
}

test.for([
  ["a shutdown, on a server that keeps its uptime to itself", [shutDown], {}, true],
  ["a shutdown, and a cut at the next try", [shutDown, cut], { uptime: 9000 }, true],
  ["a cut, and a server that has started since", [cut], { uptime: 20 }, true],
  ["a cut, and a server that ran throughout", [cut], { uptime: 9000 }, false],
  ["a cut, and no word of the uptime", [cut], {}, false],
  ["a shutdown of Prosody", [shutDown], { name: "Prosody", uptime: 20 }, false],
])("whether the archive is doubted after %s", async ([, errors, facts, isDoubted]) => {
  const interruptions = new Interruptions();
  for (const error of errors) interruptions.note(post, performance.now() - 60_000, error);
  expect(await interruptions.mayHaveDropped(server(facts), post)).toBe(isDoubted);
  expect(await interruptions.mayHaveDropped(server(facts), { ...post, id: "two" })).toBe(false);
});
