import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { extendHorizons, readHorizons } from "../../src/store/horizons.js";
import { claimMails, readCursor, rememberMail, saveCursor } from "../../src/store/mails.js";
import { mailsByNumber, planNumbers, saveNumbers } from "../../src/store/numbers.js";
import { takeCommand } from "../../src/store/once.js";
import {
  backlogs,
  dequeue,
  dropUnentitled,
  firstText,
  queueMails,
  queueTexts,
} from "../../src/store/outbox.js";
import { prune } from "../../src/store/prune.js";
import { Store, type Tx } from "../../src/store/store.js";
import { mailKey, test } from "./fixture.js";

const ANNA = "anna@example.org";
async function takeText(tx: Tx, conversation: string) {
  const text = await firstText(tx, conversation);
  if (text) await dequeue(tx, [text]);
  return text?.content;
}
const horizon = { folder: "INBOX", epoch: "1", mark: 1 };
const mail = { from: { name: "", address: "a@example.org" }, subject: "Lunch?" };

async function number(tx: Tx, identity: string, conversation = ANNA) {
  const id = await rememberMail(tx, mailKey(identity));
  const numbers = await planNumbers(tx, conversation, [id]);
  await saveNumbers(tx, conversation, numbers);
  return numbers.get(id);
}

test("a failed transaction leaves neither its cursor nor its messages, and wakes nobody", async ({
  store,
}) => {
  const woken: string[] = [];
  store.on("text", (conversation) => woken.push(conversation));
  const failing = store.transaction(async (tx) => {
    await saveCursor(tx, "support", "INBOX", "7");
    await queueTexts(tx, ANNA, ["hello"]);
    throw new Error("cut short");
  });
  await expect(failing).rejects.toThrow("cut short");
  expect(await store.transaction((tx) => readCursor(tx, "support", "INBOX"))).toBeUndefined();
  expect(await store.transaction(backlogs)).toEqual([]);
  expect(woken).toEqual([]);
});

test("a mail is claimed once, even if a search met it first", async ({ store }) => {
  await store.transaction(async (tx) => {
    await rememberMail(tx, mailKey("a"));
    expect([...(await claimMails(tx, [mailKey("a"), mailKey("b"), mailKey("b")])).keys()]).toEqual([
      "a",
      "b",
    ]);
    expect([...(await claimMails(tx, [mailKey("a"), mailKey("c")])).keys()]).toEqual(["c"]);
  });
});

test("a number belongs to one conversation, and is not given again after pruning", async ({ store }) => {
  await store.transaction(async (tx) => {
    expect([await number(tx, "a"), await number(tx, "b"), await number(tx, "a")]).toEqual([1, 2, 1]);
    expect(await number(tx, "b", "ben@example.org")).toBe(1);
    await prune(tx, 0);
    expect(await number(tx, "c")).toBe(3);
    expect([...(await mailsByNumber(tx, ANNA, [1, 2, 3])).keys()]).toEqual([3]);
  });
});

test("pruning spares mail that is still owed", async ({ store }) => {
  await store.transaction(async (tx) => {
    const ids = await claimMails(tx, [mailKey("owed"), mailKey("done")]);
    await queueMails(tx, ANNA, "support", [
      { mailId: ids.get("owed") ?? 0, mail, horizon, action: "notify" },
    ]);
    await prune(tx, 0);
    expect([...(await claimMails(tx, [mailKey("owed"), mailKey("done")])).keys()]).toEqual(["done"]);
  });
});

test("a horizon moves back only with a new epoch", async ({ store }) => {
  await store.transaction(async (tx) => {
    const after = async (epoch: string, mark: number) => {
      await extendHorizons(tx, ANNA, "support", [{ folder: "INBOX", epoch, mark }]);
      return (await readHorizons(tx, ANNA, "support"))[0]?.mark;
    };
    expect([await after("1", 9), await after("1", 4), await after("2", 3)]).toEqual([9, 9, 3]);
  });
});

test("a command is taken once", async ({ store }) => {
  const take = (key: string) => store.transaction((tx) => takeCommand(tx, key, 60_000));
  expect([await take("a"), await take("a"), await take("b")]).toEqual([true, false, true]);
});

test("what waits for someone who lost a mailbox is dropped", async ({ store }) => {
  await store.transaction(async (tx) => {
    await queueTexts(tx, ANNA, ["about billing"], "billing");
    await queueTexts(tx, ANNA, ["about support"], "support");
    expect(await dropUnentitled(tx, (_, mailbox) => mailbox !== "billing")).toBe(1);
    expect([await takeText(tx, ANNA), await takeText(tx, ANNA)]).toEqual([
      { body: "about support" },
      undefined,
    ]);
  });
});

test("text that has left the outbox is wiped from the files", async ({ store, dataDir }) => {
  const onDisk = () =>
    readdirSync(dataDir).some((file) => readFileSync(join(dataDir, file)).includes("walrus"));
  await store.transaction((tx) => queueTexts(tx, ANNA, ["the walrus is late"]));
  expect(onDisk()).toBe(true);
  await store.transaction((tx) => takeText(tx, ANNA));
  await store.scrub();
  expect(onDisk()).toBe(false);
});

test("a data folder takes one store at a time, and keeps its data for the next", async ({ dataDir }) => {
  const first = await Store.open({ data_dir: dataDir });
  const id = await first.instanceId();
  await expect(Store.open({ data_dir: dataDir })).rejects.toThrow("Another Mailbell is already running");
  await first.close();
  const second = await Store.open({ data_dir: dataDir });
  expect(await second.instanceId()).toBe(id);
  await second.close();
});
