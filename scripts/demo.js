// `npm run demo`: sets everything up, then runs the demo in this process, where Ctrl-C reaches it.
import { build, installDependencies } from "./setup/project.js";
import { installServers } from "./setup/servers.js";
import { fail } from "./setup/shell.js";

const obstacle = await installServers();
if (obstacle) fail(`The demo needs real servers.\n${obstacle}`);
installDependencies();
build();

const { register } = await import("tsx/esm/api");
register();
await import("./demo/main.ts");
