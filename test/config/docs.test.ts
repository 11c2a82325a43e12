import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readPage, TABLES, withTable } from "../../scripts/generate-docs.js";
import { ENV, folder } from "./folder.js";

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

test.each(TABLES)("the $name table in $page is current", (table) => {
  const page = readPage(table);
  expect(page, 'Run "npm run docs"').toBe(withTable(page, table));
});

test(".env.example asks for just its empty values, and works once they are filled in", async () => {
  const example = read(".env.example");
  const asked = (await folder({ ".env": example.replace("XMPP_JID=", "$&bot@example.org") }).mistakes()).map(
    (line) => line.split(":")[0],
  );
  expect(["XMPP_JID", ...asked].sort()).toEqual(Object.keys(ENV).sort());
  const filled = Object.entries(ENV).reduce(
    (text, [name, value]) => text.replace(`\n${name}=`, `$&${value}`),
    example,
  );
  expect((await folder({ ".env": filled }).load()).mailbox[0]?.name).toBe("ann");
  const uncommented = filled.replace(/^# (?=[A-Z_]+=)/gm, "");
  expect((await folder({ ".env": uncommented }).load()).room[0]?.members).toEqual(["colleague@example.org"]);
});

test("the manual's TOML example loads", async () => {
  const example = /```toml\n(.*?)```/s.exec(read("docs/configuration.md"))?.[1] ?? "";
  const env = Object.fromEntries([...example.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, "secret"]));
  const { mailbox } = await folder({ "mailbell.toml": example }).load(env);
  expect(mailbox.map(({ name }) => name)).toEqual(["support", "personal"]);
});
