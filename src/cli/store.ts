import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Problem } from "../common/problem.js";
import { counted } from "../common/wording.js";
import { ConfigError } from "../config/error.js";
import { backUp, copyToPostgres } from "../store/copy.js";
import { configFrom } from "./options.js";
import { fileProblem } from "./read-file.js";

export async function backup(target: string, options: { config?: string }): Promise<number> {
  const [config, folder] = [await configFrom(options), resolve(target)];
  if (existsSync(folder) && !(statSync(folder).isDirectory() && readdirSync(folder).length === 0)) {
    throw new ConfigError(`${folder} exists already, and is left as it is. Name a new folder.`);
  }
  process.umask(0o077);
  let draft: string | undefined;
  try {
    mkdirSync(dirname(folder), { recursive: true });
    // A folder that exists may be a mount point, or the only place that can be written to.
    const isPrepared = existsSync(folder);
    draft = mkdtempSync(isPrepared ? join(folder, ".part-") : `${folder}.part-`);
    await backUp(config, draft);
    if (!isPrepared) renameSync(draft, folder);
    else for (const name of readdirSync(draft)) renameSync(join(draft, name), join(folder, name));
  } catch (error) {
    throw new Problem(`Cannot back up to ${folder}: ${fileProblem(error).message}`);
  } finally {
    if (draft) rmSync(draft, { recursive: true, force: true });
  }
  console.log(
    `Saved a copy in ${folder}, which works as a data_dir${config.secret_key ? " with the same secret_key" : ""}.`,
  );
  return 0;
}

export async function copyStore(options: { config?: string; from?: string }): Promise<number> {
  const config = await configFrom(options);
  if (!config.database_url)
    throw new ConfigError("Set database_url to the PostgreSQL database to copy into.");
  const folder = resolve(options.from ?? config.data_dir);
  console.log(
    `Copied ${counted(await copyToPostgres(folder, config), "row")} from ${folder} into PostgreSQL.`,
  );
  return 0;
}
