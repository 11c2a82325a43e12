// One connection carries a process's locks and all its writes, and is never made again.
// So a process that has lost its locks has lost the means to write as well.
import {
  HandleEmptyInListsPlugin,
  Kysely,
  PostgresDialect,
  replaceWithNoncontingentExpression,
  sql,
} from "kysely";
import pg from "pg";
import { networkProblem } from "../common/network.js";
import { fieldOf, messageOf, Problem } from "../common/problem.js";
import type { Engine } from "./engine.js";
import type { Tables } from "./tables.js";

/** The server ends the session of a process that has been silent this long. */
const SILENCE_MS = 8_000;
const CONNECT_MS = 10_000;
const CHANNEL = "mailbell";
const SERVER = "the database server";

/** A `guest` holds no turn, and may be silent for as long as it likes. */
export async function openPostgres(connectionString: string, guest: boolean): Promise<Engine> {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const client = new pg.Client({
    connectionString,
    types,
    connectionTimeoutMillis: CONNECT_MS,
    keepAlive: true,
    application_name: "mailbell",
  });
  const lost = new AbortController();
  client.on("error", (error) => lost.abort(problemOf(error)));
  client.on("end", () => lost.abort(new Problem(`${SERVER} closed the connection.`)));
  const close = async (): Promise<void> => void client.connection.stream.destroy();
  let [ownId, encoding] = [0, ""];
  try {
    await client.connect();
    const { rows } = await client.query<{ id: number; encoding: string }>(
      "select pg_backend_pid() as id, current_setting('server_encoding') as encoding",
    );
    [ownId, encoding] = [rows[0]?.id ?? 0, rows[0]?.encoding ?? ""];
    const timeouts = ["idle_session_timeout", "idle_in_transaction_session_timeout", "tcp_user_timeout"];
    if (!guest)
      await client.query(
        [...timeouts.map((name) => `set ${name} = ${SILENCE_MS}`), `listen ${CHANNEL}`].join(";"),
      );
  } catch (error) {
    await close();
    throw problemOf(error);
  }
  if (!/^(?:UTF8|SQL_ASCII)$/.test(encoding)) {
    await close();
    throw new Problem(
      `the database's encoding is ${encoding}, which cannot hold all mail. Make one with "createdb -E UTF8 -T template0".`,
      { needsPerson: true },
    );
  }
  const connection = Object.assign(client, { release: () => undefined });
  const db = new Kysely<Tables>({
    dialect: new PostgresDialect({ pool: { connect: async () => connection, end: close } }),
    plugins: [new HandleEmptyInListsPlugin({ strategy: replaceWithNoncontingentExpression })],
  });
  return {
    db,
    isShared: true,
    lost: lost.signal,
    broadcast: async (tx, message) => void (await sql`select pg_notify(${CHANNEL}, ${message})`.execute(tx)),
    onBroadcast(listener): void {
      client.on(
        "notification",
        ({ processId, payload }) => processId !== ownId && payload && listener(payload),
      );
    },
    unsynced: (transaction) => transaction(),
    scrub: () => undefined,
    problemOf: (error) => (lost.signal.aborted ? lost.signal.reason : problemOf(error)),
    close,
  };
}

function problemOf(error: unknown): Problem {
  if (!(error instanceof pg.DatabaseError)) return networkProblem(error, SERVER);
  const code = fieldOf(error, "code") ?? "";
  if (code === "42704") return new Problem("Mailbell needs PostgreSQL 14 or later.", { needsPerson: true });
  // A refused login, a missing database, missing rights, or another program's tables.
  const needsPerson = /^(?:28|3D|3F|42501|42P07)/.test(code);
  return new Problem(`${SERVER} said: ${messageOf(error)}.${needsPerson ? " Check database_url." : ""}`, {
    needsPerson,
  });
}
