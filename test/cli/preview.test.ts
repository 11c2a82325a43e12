import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { preview } from "../../src/cli/preview.js";
import { mail, part } from "../message/mime.js";

const NOTIFICATION = "📧 #1 Ada Byron <ada@example.org> · preview\nLunch?\n> At one. Ada";

async function run(names: string[], options = {}) {
  const folder = await mkdtemp(join(tmpdir(), "mailbell-preview-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, "lunch.eml"), mail(part("text/plain", "At one.\r\nAda")));
  await writeFile(join(folder, "scan.pdf"), "%PDF-1.7\n");
  await writeFile(join(folder, "empty.eml"), "");
  const [log, error] = [vi.spyOn(console, "log"), vi.spyOn(console, "error")].map((spy) =>
    spy.mockReturnValue(),
  );
  const code = await preview(
    names.map((name) => join(folder, name)),
    options,
  );
  const result = { code, out: log?.mock.calls.flat() ?? [], errors: error?.mock.calls.flat() };
  vi.restoreAllMocks();
  return result;
}

test("prints each notification, a blank line apart", async () => {
  expect(await run(["lunch.eml", "lunch.eml"])).toEqual({
    code: 0,
    out: [NOTIFICATION, `\n${NOTIFICATION}`],
    errors: [],
  });
});

test("--json prints a line a mail, with the whole text", async () => {
  const { out } = await run(["lunch.eml"], { json: true });
  expect(out.map((line) => JSON.parse(line))).toMatchObject([
    {
      file: expect.stringMatching(/lunch\.eml$/),
      kind: "mail",
      text: "At one.\nAda",
      notification: NOTIFICATION,
    },
  ]);
});

test("explains each unreadable file and prints the others", async () => {
  expect(await run(["absent.eml", ".", "scan.pdf", "empty.eml", "lunch.eml"])).toEqual({
    code: 1,
    out: [NOTIFICATION],
    errors: [
      /absent\.eml": there is no such file/,
      /is a folder/,
      /not start with mail headers/,
      /is empty/,
    ].map((pattern) => expect.stringMatching(pattern)),
  });
});
