import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { installServers } from "./servers.js";

/** Installs the servers while the project is installed and built. Returns what stands in the way of the servers, if anything. */
export async function setUp() {
  const script = fileURLToPath(new URL("project.js", import.meta.url));
  const startProject = () =>
    once(spawn(process.execPath, [script], { stdio: ["ignore", "inherit", "inherit"] }), "exit");
  // A question about sudo must not be lost among npm's lines.
  const early = process.getuid?.() === 0 || !process.stdin.isTTY ? startProject() : undefined;
  const obstacle = await installServers();
  const [code] = await (early ?? startProject());
  if (code !== 0) process.exit(1);
  return obstacle;
}
