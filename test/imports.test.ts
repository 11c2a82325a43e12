import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const SOURCE = fileURLToPath(new URL("../src", import.meta.url));
const BELOW_NOTIFY = ["common", "config", "message", "auth", "mail", "xmpp", "store", "ratchet"];
const MAY_IMPORT: Record<string, string[]> = {
  common: [],
  config: [],
  message: ["common"],
  auth: ["common", "config"],
  mail: ["common", "config", "auth", "message"],
  ratchet: [],
  xmpp: ["common", "auth", "ratchet"],
  store: ["common", "message", "ratchet"],
  notify: BELOW_NOTIFY,
  commands: [...BELOW_NOTIFY, "notify"],
};
const WIRING = ["bot", "cli"];

const folderOf = (path: string) => path.split(sep)[0] ?? "";
const imports = readdirSync(SOURCE, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts"))
  .flatMap((file) => {
    const found = readFileSync(join(SOURCE, file), "utf8").matchAll(/(?:from |import ?\(?)"([^"]+)"/g);
    return [...found].map(([, target = ""]) => ({ file, target }));
  });

test("imports go only in the directions that docs/architecture.md gives", () => {
  const local = imports.filter(
    ({ file, target }) => target.startsWith(".") && !WIRING.includes(folderOf(file)),
  );
  const wrong = local.filter(({ file, target }) => {
    const [from, to] = [folderOf(file), folderOf(join(dirname(file), target))];
    return from !== to && !MAY_IMPORT[from]?.includes(to);
  });
  expect(local.length).toBeGreaterThan(100);
  expect(wrong).toEqual([]);
});

test("only store/ speaks SQL", () => {
  const users = imports.filter(({ target }) => ["kysely", "better-sqlite3", "pg"].includes(target));
  expect([...new Set(users.map(({ file }) => folderOf(file)))]).toEqual(["store"]);
});
