// Rules that span several keys. They look at the settings as given, because zod skips an object's
// refinements once one of its keys is wrong, and every mistake is to be reported in the first run.
import { nearest } from "./nearest.js";
import { GOOGLE_TOKEN_URL } from "./providers.js";
import { withDerivedDefaults } from "./schema.js";
import { isTable, type Mistake, type Path, type Source, type Table, valueAt } from "./tree.js";
import * as value from "./values.js";

type Spell = Source["spell"];
interface Entry {
  path: Path;
  table: Table;
}

/** Says what is wrong with a search, if anything. The search language is not known in this folder. */
export type QueryCheck = (text: string) => string | undefined;

export function* checkRelations({ settings, spell }: Source, checkQuery: QueryCheck): Generator<Mistake> {
  const mailboxes = entriesOf(settings, "mailbox");
  const bot = value.jid.safeParse(valueAt(settings, ["xmpp", "jid"])).data;
  if (isTable(settings.xmpp)) yield* checkLogin({ path: ["xmpp"], table: settings.xmpp }, spell);
  for (const mailbox of mailboxes) {
    const needsOAuth = /^gmail/.test(value.mailboxUrl.safeParse(mailbox.table.url).data ?? "");
    if (needsOAuth && mailbox.table.oauth === undefined) {
      yield {
        path: [...mailbox.path, "oauth", "provider"],
        text: 'is missing; this url takes no password, so set it to "google"',
      };
    } else yield* checkLogin(mailbox, spell);
    yield* checkAudience(mailbox, bot, spell);
  }
  yield* checkUnique(
    mailboxes,
    "name",
    "is the same as an earlier mailbox's; give each its own name",
    nameOf,
  );
  const rules = entriesOf(settings, "rule");
  const named = [...mailboxes.map(({ table }) => table.rooms), ...rules.map(({ table }) => table.to)];
  yield* checkRooms(entriesOf(settings, "room"), named.map(jidsIn), spell);
  yield* checkRules(rules, mailboxes, checkQuery);
}

function nameOf(mailbox: Table): string | undefined {
  return value.label.safeParse(valueAt(withDerivedDefaults(mailbox), ["name"])).data?.toLowerCase();
}

function* checkRules(rules: Entry[], mailboxes: Entry[], checkQuery: QueryCheck): Generator<Mistake> {
  const names = rules.length > 0 ? mailboxes.flatMap(({ table }) => nameOf(table) ?? []) : [];
  for (const { path, table } of rules) {
    const complaint = typeof table.match === "string" && checkQuery(table.match);
    if (complaint) yield { path: [...path, "match"], text: complaint };
    const wanted = value.label.safeParse(table.mailbox).data?.toLowerCase();
    if (!wanted || names.includes(wanted)) continue;
    const meant = nearest(wanted, names);
    yield {
      path: [...path, "mailbox"],
      text: `names no mailbox; ${meant ? `did you mean ${meant}?` : "use a [[mailbox]]'s name"}`,
    };
  }
}

function entriesOf(settings: Table, section: string): Entry[] {
  const entries: unknown[] = Array.isArray(settings[section]) ? settings[section] : [];
  return entries.flatMap((table, index) => (isTable(table) ? { path: [section, index], table } : []));
}

function* checkLogin({ path, table: { password, oauth } }: Entry, spell: Spell): Generator<Mistake> {
  const at = (name: string): Path => [...path, "oauth", name];
  if (oauth === undefined && password === undefined) {
    yield {
      path: [...path, "password"],
      text: `is missing; set it, or ${spell(at("provider"))} for OAuth`,
    };
  }
  if (!isTable(oauth)) return;
  const tokenUrl =
    oauth.token_url === undefined ? GOOGLE_TOKEN_URL : value.tokenUrl.safeParse(oauth.token_url).data;
  const atGoogle =
    tokenUrl === GOOGLE_TOKEN_URL && !oauth.issuer && !oauth.client_json && oauth.provider !== "microsoft";
  if (oauth.access_token !== undefined) {
    if (oauth.refresh_token === undefined) return;
    yield {
      path: at("access_token"),
      text: `${spell(at("refresh_token"))} is set as well; keep one of the two`,
    };
  } else if (oauth.refresh_token !== undefined) {
    for (const name of ["client_id", "client_secret"]) {
      if (!atGoogle || oauth[name] !== undefined) continue;
      yield {
        path: at(name),
        text: `is missing; Google asks for it with a refresh token (for another issuer, set ${spell(at("token_url"))})`,
      };
    }
  } else if (
    path[0] === "xmpp" &&
    password !== undefined &&
    tokenUrl === GOOGLE_TOKEN_URL &&
    !oauth.issuer &&
    !oauth.auth_url
  ) {
    yield {
      path: at("token_url"),
      text: `must name your ejabberd's /oauth/token, as a password is never sent to Google's; or set ${spell(at("refresh_token"))}`,
    };
  }
}

function* checkAudience({ path, table }: Entry, bot: string | undefined, spell: Spell): Generator<Mistake> {
  const users = jidsIn(table.users);
  const rooms = jidsIn(table.rooms);
  const roomsKey = spell([...path, "rooms"]);
  const both = users?.find((user) => rooms?.includes(user));
  const at = [...path, "users"];
  if (users?.length === 0 && rooms?.length === 0) {
    yield {
      path: at,
      text: `this mailbox tells nobody; put your own chat address here, or a room in ${roomsKey}`,
    };
  }
  if (bot && users?.includes(bot)) {
    yield {
      path: at,
      text: `names the bot itself (${spell(["xmpp", "jid"])}); the bot needs an account apart from yours`,
    };
  }
  if (both) yield { path: at, text: `${both} is in ${roomsKey} too; it is either a person or a room` };
}

function* checkRooms(rooms: Entry[], lists: (string[] | undefined)[], spell: Spell): Generator<Mistake> {
  const jidOf = (table: Table): string | undefined => value.jid.safeParse(table.jid).data;
  yield* checkUnique(rooms, "jid", "is the same as an earlier [[room]]'s; merge the two", jidOf);
  if (lists.includes(undefined)) return;
  const named = new Set(lists.flatMap((list) => list ?? []));
  for (const { path, table } of rooms) {
    const jid = jidOf(table);
    if (!jid || named.has(jid)) continue;
    const meant = nearest(jid, named);
    const remedy = meant ? `did you mean ${meant}?` : "add it there";
    yield { path: [...path, "jid"], text: `${jid} is not in ${spell(["mailbox", "rooms"])}; ${remedy}` };
  }
}

function* checkUnique(
  entries: Entry[],
  key: string,
  text: string,
  identify: (table: Table) => string | undefined,
): Generator<Mistake> {
  const seen = new Set<string>();
  for (const { path, table } of entries) {
    const identity = identify(table);
    if (identity === undefined) continue;
    if (seen.has(identity)) yield { path: [...path, key], text };
    seen.add(identity);
  }
}

/** Undefined for a list with a mistake of its own, which says nothing about other keys. */
function jidsIn(given: unknown): string[] | undefined {
  return given === undefined ? [] : value.jids.safeParse(given).data;
}
