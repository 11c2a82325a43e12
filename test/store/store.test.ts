import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { queueTexts } from "../../src/store/outbox.js";
import { Store } from "../../src/store/store.js";
import { test } from "./fixture.js";
import { storeSuite, takeText } from "./suite.js";

const ANNA = "anna@example.org";

storeSuite(test);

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
