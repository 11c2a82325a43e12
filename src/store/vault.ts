import { setTimeout as sleep } from "node:timers/promises";
import type { Cipher } from "./cipher.js";
import type { Store, Tx } from "./store.js";

const BUSY_POLL_MS = 50;

export async function readSecret({ db }: Tx, cipher: Cipher, name: string): Promise<string | undefined> {
  const row = await db.selectFrom("secrets").select("sealed").where("name", "=", name).executeTakeFirst();
  return row && cipher.open(name, row.sealed);
}

export async function writeSecret({ db }: Tx, cipher: Cipher, name: string, secret: string): Promise<void> {
  const sealed = cipher.seal(name, secret);
  await db
    .insertInto("secrets")
    .values({ name, sealed, busy_until: 0 })
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ sealed }))
    .execute();
}

export class StoreVault {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  read(name: string): Promise<string | undefined> {
    return this.#store.transaction((tx) => readSecret(tx, this.#store.cipher, name));
  }

  write(name: string, secret: string): Promise<void> {
    return this.#store.transaction((tx) => writeSecret(tx, this.#store.cipher, name, secret));
  }

  async remove(name: string): Promise<void> {
    await this.#store.transaction(({ db }) => db.deleteFrom("secrets").where("name", "=", name).execute());
  }

  async exclusively<T>(name: string, ms: number, work: () => Promise<T>): Promise<T> {
    const hold = (busy_until: number, ifFreeAt: number): Promise<"held" | "busy" | "absent"> =>
      this.#store.transaction(async ({ db }) => {
        const taken = await db
          .updateTable("secrets")
          .set({ busy_until: Math.ceil(busy_until) })
          .where("name", "=", name)
          .where("busy_until", "<=", ifFreeAt)
          .executeTakeFirst();
        if (taken.numUpdatedRows > 0) return "held";
        return (await db.selectFrom("secrets").select("name").where("name", "=", name).executeTakeFirst())
          ? "busy"
          : "absent";
      });
    let state = await hold(Date.now() + ms, Date.now());
    for (; state === "busy"; state = await hold(Date.now() + ms, Date.now())) await sleep(BUSY_POLL_MS);
    try {
      return await work();
    } finally {
      if (state === "held") await hold(0, Number.MAX_SAFE_INTEGER);
    }
  }
}
