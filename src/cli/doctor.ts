import { accessSync, constants, existsSync } from "node:fs";
import { dirname } from "node:path";
import { chatAccount, mailAccount } from "../auth/accounts.js";
import type { Credentials } from "../auth/credentials.js";
import type { Check, Finding } from "../common/check.js";
import { Problem } from "../common/problem.js";
import { roughDuration } from "../common/timing.js";
import { counted } from "../common/wording.js";
import { cleanLine } from "../message/clean.js";
import { roomPlan } from "../notify/rooms.js";
import { chatCheck } from "../xmpp/check.js";
import { configFrom } from "./options.js";
import { runCheck } from "./run-check.js";
import { atWorkbench, type Workbench } from "./workbench.js";

const MARKS = { ok: "✔", warning: "!", failure: "✘" };
const ACCOUNTS_AT_ONCE = 20;

type Section = readonly [title: string, examine: () => Promise<Finding[]>];

/** Checks every link and changes nothing. The exit code is 0 only if the bot can work. */
export async function doctor(options: { config?: string }): Promise<number> {
  return atWorkbench(await configFrom(options), async (bench) => {
    const sections = sectionsOf(bench);
    const levels: Finding["level"][] = [];
    // Side by side, so that all of it takes no longer than the slowest server.
    for (let at = 0; at < sections.length; at += ACCOUNTS_AT_ONCE) {
      for (const [title, pending] of sections
        .slice(at, at + ACCOUNTS_AT_ONCE)
        .map(([name, examine]) => [name, examine()] as const)) {
        console.log(title);
        for (const { level, what, text } of await pending) {
          console.log(`  ${MARKS[level]} ${cleanLine(`${what}: ${text}`)}`);
          levels.push(level);
        }
      }
    }
    const failures = levels.filter((level) => level === "failure").length;
    console.log(
      failures > 0
        ? `\nFound ${counted(failures, "problem")}, marked ${MARKS.failure}.`
        : "\nMailbell can work.",
    );
    return failures > 0 ? 1 : 0;
  });
}

function sectionsOf(bench: Workbench): Section[] {
  const { config, keyring, timeoutMs } = bench;
  const examine = (credentials: Credentials, checks: readonly Check[]) => async (): Promise<Finding[]> => {
    const findings = (await Promise.all(checks.map((check) => runCheck(check, timeoutMs)))).flat();
    // IMAP and SMTP fail alike on one bad token.
    const distinct = findings.filter(
      ({ text }, index) =>
        findings.findIndex((other) => other.text === text) === index || findings[index]?.level === "ok",
    );
    return [...distinct, ...lifeOf(credentials)];
  };
  const chat = keyring.credentialsFor(chatAccount(config.xmpp));
  return [
    ["Configuration", () => runCheck(dataCheck(bench), timeoutMs)],
    [
      `Chat account ${config.xmpp.jid}`,
      examine(chat, [
        chatCheck(
          bench.chatOptions(chat),
          config.xmpp.nickname,
          config.room.map((room) => roomPlan(room, config.admins)),
        ),
      ]),
    ],
    ...config.mailbox.map((box): Section => {
      const credentials = keyring.credentialsFor(mailAccount(box));
      return [`Mailbox "${box.name}"`, examine(credentials, bench.mailbox(box, credentials).checks())];
    }),
  ];
}

function lifeOf(credentials: Credentials): Finding[] {
  const seconds = credentials.life?.();
  if (seconds === undefined) return [];
  const text = `ends in ${roughDuration(seconds * 1000)}. Google gives apps in Testing 7 days: publish the app in its console, and sign in again.`;
  return [{ level: "warning", what: "Sign-in", text }];
}

function dataCheck(bench: Workbench): Check {
  const { data_dir, database_url, mailbox } = bench.config;
  return {
    what: "Data",
    url: undefined,
    async run(report) {
      report({
        level: "ok",
        what: "Settings",
        text: `valid, for ${mailbox.length === 1 ? "1 mailbox" : `${mailbox.length} mailboxes`}`,
      });
      if (database_url) {
        await bench.store();
        return report({ level: "ok", what: "Data", text: "PostgreSQL is reachable" });
      }
      let nearest = data_dir;
      while (!existsSync(nearest)) nearest = dirname(nearest);
      try {
        accessSync(`${nearest}/`, constants.W_OK);
      } catch {
        throw new Problem(
          `${nearest} is not a folder that this user can write to. Correct its owner, or set another data_dir.`,
        );
      }
      if (bench.hasStore) await bench.store();
      report({ level: "ok", what: "Data", text: data_dir });
    },
  };
}
