import { expect } from "vitest";
import { findContacts, saveContacts } from "../../src/store/contacts.js";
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
import type { Tx } from "../../src/store/store.js";
import { StoreVault } from "../../src/store/vault.js";
import { mailKey } from "./fixture.js";

const ANNA = "anna@example.org";
export async function takeText(tx: Tx, conversation: string) {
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

/** What must hold on every database. `test` brings an empty `store`. */
export function storeSuite(test) {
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

  test("contacts and secrets come back as they were saved", async ({ store }) => {
    const anna = { name: "Änna 100%", address: ANNA };
    await store.transaction(async (tx) => {
      await saveContacts(tx, "support", [anna], "imported");
      await saveContacts(tx, "support", [{ ...anna, name: "Other" }], "sender");
      expect([await findContacts(tx, ["support"], "anna 0%", 5), await findContacts(tx, [], "", 5)]).toEqual([
        [anna],
        [],
      ]);
    });
    const vault = new StoreVault(store);
    await vault.write("token", "secret");
    expect(await vault.exclusively("token", 1000, () => vault.read("token"))).toBe("secret");
  });
}
