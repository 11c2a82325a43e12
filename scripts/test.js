// `npm test`: sets everything up, then hands its arguments to vitest.
import { build, installDependencies } from "./setup/project.js";
import { installServers } from "./setup/servers.js";
import { fail, run } from "./setup/shell.js";

const underCi = !["", "0", "false"].includes(process.env.CI ?? "");
const obstacle = await installServers();
if (obstacle && underCi) fail(`${obstacle}\nUnder CI no test is skipped, so this is a failure.`);
installDependencies();
build();

const selection = obstacle ? ["--project", "unit"] : [];
process.exitCode = run("node_modules/.bin/vitest", ["run", ...selection, ...process.argv.slice(2)]);
if (obstacle)
  console.log(`\nSKIPPED: every end-to-end test (test/e2e/), as they need real servers.\n${obstacle}`);
