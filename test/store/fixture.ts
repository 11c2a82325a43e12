import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base } from "vitest";
import { Store } from "../../src/store/store.js";

/** A test with an empty store of its own. */
export const test = base.extend<{ dataDir: string; store: Store }>({
  dataDir: async ({ task: _ }, use) => {
    const folder = mkdtempSync(join(tmpdir(), "mailbell-store-"));
    await use(join(folder, "data"));
    rmSync(folder, { recursive: true });
  },
  store: async ({ dataDir }, use) => {
    const store = await Store.open({ data_dir: dataDir });
    await use(store);
    await store.close();
  },
});

export function mailKey(identity: string, mailbox = "support") {
  return { mailbox, identity, location: `at ${identity}` };
}
