import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const projectRoot = fileURLToPath(new URL("../..", import.meta.url));

/** Runs a command in the project's folder on this terminal, and returns its exit code. */
export function run(command, args, env = {}) {
  const options = { cwd: projectRoot, stdio: "inherit", env: { ...process.env, ...env } };
  return spawnSync(command, args, options).status ?? 1;
}

/** Runs a command out of sight; returns what it printed, or undefined if it failed or is absent. */
export function probe(command, args) {
  const { status, stdout } = spawnSync(command, args, { cwd: projectRoot, encoding: "utf8" });
  return status === 0 ? stdout : undefined;
}

export function fail(message) {
  console.error(`\n${message}`);
  process.exit(1);
}
