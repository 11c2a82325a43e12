// Installs the npm dependencies where they are missing or stale, and builds.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fail, probe, projectRoot, run } from "./shell.js";

const ALL_CORES = { JOBS: "max" };
const COMPILER_HINT =
  "Where no prebuilt better-sqlite3 can be downloaded, it needs a compiler: apt-get install g++ make python3";

function readJson(...path) {
  const file = join(projectRoot, ...path);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
}

// Versions, not file times: a checkout touches the lockfile, and a reinstall can cost minutes.
function matchesLockfile() {
  return Object.entries(readJson("package-lock.json").packages).every(([path, wanted]) => {
    if (path === "") return true;
    const installed = readJson(path, "package.json");
    return installed ? installed.version === wanted.version : wanted.optional || wanted.devOptional;
  });
}

function sqliteLoads() {
  return probe(process.execPath, ["-e", "require('better-sqlite3')(':memory:')"]) !== undefined;
}

function installDependencies() {
  if (!matchesLockfile()) {
    console.log("Installing npm dependencies. Compiling SQLite, where needed, takes a few minutes.");
    // Unlike `npm ci`, `npm install` keeps a better-sqlite3 that is already compiled.
    const verb = existsSync(join(projectRoot, "node_modules")) ? ["install", "--no-save"] : ["ci"];
    if (run("npm", [...verb, "--include=dev", "--no-audit", "--no-fund"], ALL_CORES) !== 0) {
      fail(`npm could not install the dependencies; its reason is above.\n${COMPILER_HINT}`);
    }
  }
  if (sqliteLoads()) return;
  console.log("Building better-sqlite3 for this version of Node. This can take a few minutes.");
  run("npm", ["rebuild", "better-sqlite3", "--ignore-scripts=false"], ALL_CORES);
  if (!sqliteLoads()) fail(`better-sqlite3 could not be built.\n${COMPILER_HINT}`);
}

installDependencies();
if (run("npm", ["run", "--silent", "build"]) !== 0) fail("The build failed; the errors are above.");
