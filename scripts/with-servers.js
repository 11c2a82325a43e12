// Usage: node scripts/with-servers.js SCRIPT.ts [ARGS]
// Sets everything up, then runs a script that needs the servers. It runs in this process, where Ctrl-C reaches it.
import { pathToFileURL } from "node:url";
import { setUp } from "./setup/all.js";
import { fail } from "./setup/shell.js";

const obstacle = await setUp();
if (obstacle) fail(`This needs real servers.\n${obstacle}`);

const { register } = await import("tsx/esm/api");
register();
process.argv.splice(1, 1);
await import(pathToFileURL(process.argv[1]).href);
