import { createElement as xml } from "ltx";
import { expect, test } from "vitest";
import { publishItem } from "../../src/xmpp/pep.js";
import { StanzaError } from "../../src/xmpp/stanza.js";

const notFound = xml("item-not-found", { xmlns: "urn:ietf:params:xml:ns:xmpp-stanzas" });

function failing(times) {
  const sent = [];
  const request = async (_type, _to, payload) => {
    if (sent.push(payload.toString()) <= times)
      throw new StanzaError(xml("iq", { type: "error" }, xml("error", { type: "cancel" }, notFound)));
    return xml("iq", { type: "result" });
  };
  return { sent, request };
}

test("a node that the server failed to create is asked for again, still open to all", async () => {
  const session = failing(2);
  await publishItem(session, "keys", "current", xml("list"));
  expect(session.sent).toEqual(Array(3).fill(expect.stringContaining("<value>open</value>")));
});

test("a server that never creates it is given up on", async () => {
  await expect(publishItem(failing(100), "keys", "current", xml("list"))).rejects.toThrow("item-not-found");
});
