import { type Migration, Migrator } from "kysely";
import { Problem } from "../common/problem.js";
import { up as initial } from "./migrations/001-initial.js";
import type { Database } from "./tables.js";

/** A released migration is never edited: add another. */
const MIGRATIONS: Record<string, Migration> = { "001-initial": { up: initial } };

export async function migrate(db: Database): Promise<void> {
  const migrator = new Migrator({ db, provider: { getMigrations: async () => MIGRATIONS } });
  const { error } = await migrator.migrateToLatest();
  if (!error) return;
  const applied = await db
    .withTables<{ kysely_migration: { name: string } }>()
    .selectFrom("kysely_migration")
    .select("name")
    .execute()
    .catch(() => []);
  if (applied.every(({ name }) => name in MIGRATIONS)) throw error;
  throw new Problem(
    "The data was written by a newer Mailbell. Upgrade, or use another data_dir or database.",
    { needsPerson: true },
  );
}
