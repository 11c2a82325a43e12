import { expect, test } from "vitest";
import { fetchMails } from "../../../src/mail/imap/listing.js";

const HEADER = Buffer.from("Subject: Empty\r\n\r\n");

function listOne(headers, text) {
  const fetchAll = async () => [{ uid: 1, size: 18, headers, bodyParts: new Map([["text", text]]) }];
  const client = { fetchAll, noop: async () => {}, capabilities: new Map() };
  return fetchMails({ client, path: "INBOX", uidValidity: "1" }, "support", "1");
}

test("a body that is always NIL counts as an empty one", async () => {
  const [[nil], [empty]] = [await listOne(HEADER, false), await listOne(HEADER, Buffer.alloc(0))];
  expect([nil.header, nil.ref]).toEqual([HEADER, empty.ref]);
});

test("a header that is always NIL is not taken for a blank mail", async () => {
  await expect(listOne(false, false)).rejects.toThrow("does not hand over");
});
