import fc from "fast-check";
import { expect, test } from "vitest";
import { MOST_SKIPPED, Replayed } from "../../src/ratchet/double-ratchet.js";
import { newKeyPair, Rejected } from "../../src/ratchet/keys.js";
import { bundleOf, newDevice, replenished } from "../../src/ratchet/own-keys.js";
import { startSession, unwrap, wrap } from "../../src/ratchet/sessions.js";
import { decode, encode } from "../../src/ratchet/wire.js";
import { sign, verify } from "../../src/ratchet/xeddsa.js";

const DAY_MS = 86_400_000;
const [alice, bob] = [await replenished(newDevice(), Date.now()), await replenished(newDevice(), Date.now())];

function side(keys, sessions) {
  const state = { keys, sessions };
  return {
    state,
    write(text) {
      const [next, wrapped] = wrap(keys.deviceId, state.sessions, Buffer.from(text));
      state.sessions = next;
      return wrapped;
    },
    read(wrapped) {
      const [left, next, text] = unwrap(state.keys, state.sessions, wrapped);
      Object.assign(state, { keys: left, sessions: next });
      return text.toString();
    },
  };
}

const pair = async () => [side(alice, [await startSession(alice, bundleOf(bob))]), side(bob, [])];

test("each message is read once, in whatever order a round of them comes", async () => {
  const rounds = fc.array(fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 1 }), { maxLength: 8 });
  const property = fc.asyncProperty(rounds, async (orders) => {
    const sides = await pair();
    for (const order of orders) {
      const [writer, reader] = sides;
      const sent = [0, 1, 2, 3, 4].map((number) => writer.write(`text ${number}`));
      for (const number of order) {
        expect(reader.read(sent[number])).toBe(`text ${number}`);
        expect(() => reader.read(sent[number])).toThrow(Replayed);
      }
      sides.reverse();
    }
  });
  await fc.assert(property, { seed: 8, numRuns: 15 });
});

test("no change to a message gets through", async () => {
  const [first, second] = await pair();
  second.read(first.write("hello"));
  const { message } = second.write("a command");
  const property = fc.property(fc.nat(message.length - 1), fc.integer({ min: 1, max: 255 }), (at, flip) => {
    const changed = Buffer.from(message);
    changed[at] ^= flip;
    expect(() => first.read({ message: changed, isOpening: false })).toThrow(Rejected);
  });
  fc.assert(property, { seed: 8 });
  expect(first.read({ message, isOpening: false })).toBe("a command");
});

test("an opening uses up its prekey, so it cannot start a second session", async () => {
  const [first, second] = await pair();
  const opening = first.write("hello");
  second.read(opening);
  expect(() => side(second.state.keys, []).read(opening)).toThrow("prekey has been used");
  expect((await replenished(second.state.keys, Date.now())).preKeys).toHaveLength(100);
});

test("skipped keys are bounded", async () => {
  const [first, second] = await pair();
  const sent = Array.from({ length: 2 * MOST_SKIPPED }, () => first.write("x"));
  expect(() => second.read(sent[MOST_SKIPPED + 1])).toThrow(Rejected);
  for (const index of [MOST_SKIPPED, 2 * MOST_SKIPPED - 1]) second.read(sent[index]);
  expect(second.state.sessions[0].ratchet.skipped).toHaveLength(MOST_SKIPPED);
});

test("the signed prekey is rotated weekly, and the old one still opens a session", async () => {
  expect(await replenished(bob, Date.now() + 6 * DAY_MS)).toBe(bob);
  const later = await replenished(bob, Date.now() + 8 * DAY_MS);
  expect(bundleOf(later).signed).not.toEqual(bundleOf(bob).signed);
  const [first] = await pair();
  expect(side(later, []).read(first.write("late"))).toBe("late");
});

test("a signature holds for its key and message only", async () => {
  for (let round = 0; round < 10; round++) {
    const [keys, message] = [newKeyPair(), Buffer.from(`message ${round}`)];
    const signature = await sign(keys, message);
    expect(await verify(keys.public, message, signature)).toBe(true);
    expect(await verify(keys.public, Buffer.from("other"), signature)).toBe(false);
  }
  await expect(startSession(alice, { ...bundleOf(bob), identity: alice.identity.public })).rejects.toThrow(
    Rejected,
  );
});

test("the wire format gives back what it was given, and rejects rather than crash", () => {
  const roundTrip = fc.property(fc.nat(2 ** 31 - 1), fc.uint8Array({ maxLength: 300 }), (number, bytes) => {
    const fields = decode(encode({ 1: number, 2: Buffer.from(bytes) }));
    expect([fields.number(1), fields.bytes(2)]).toEqual([number, Buffer.from(bytes)]);
  });
  const garbage = fc.property(fc.uint8Array(), fc.boolean(), (bytes, isOpening) => {
    expect(() => unwrap(bob, [], { message: Buffer.from([0x33, ...bytes]), isOpening })).toThrow(Rejected);
  });
  for (const property of [roundTrip, garbage]) fc.assert(property, { seed: 8 });
});
