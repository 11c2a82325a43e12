// `npm test`: sets everything up, then hands its arguments to vitest.
import { setUp } from "./setup/all.js";
import { fail, run } from "./setup/shell.js";

const underCi = !["", "0", "false"].includes(process.env.CI ?? "");
const obstacle = await setUp();
if (obstacle && underCi) fail(`${obstacle}\nUnder CI no test is skipped, so this is a failure.`);

const selection = obstacle ? ["--project", "unit"] : [];
process.exitCode = run("node_modules/.bin/vitest", ["run", ...selection, ...process.argv.slice(2)]);
if (obstacle)
  console.log(
    `\nSKIPPED: every end-to-end test (test/e2e/, test/browser/), as they need real servers.\n${obstacle}`,
  );
