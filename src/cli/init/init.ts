import { randomUUID } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { intro, log, outro } from "@clack/prompts";
import { stringify } from "smol-toml";
import type { Check } from "../../common/check.js";
import { messageOf, Problem } from "../../common/problem.js";
import { ConfigError } from "../../config/error.js";
import { configOfToml } from "../../config/load.js";
import type { Config } from "../../config/schema.js";
import type { Table } from "../../config/tree.js";
import * as value from "../../config/values.js";
import { chatCheck } from "../../xmpp/check.js";
import { connect } from "../../xmpp/connect.js";
import { sendDirect } from "../../xmpp/direct.js";
import { type LoginOptions, signInAndSave } from "../login.js";
import { ask, choose, isInteractive, untilItWorks } from "../questions.js";
import { fileProblem } from "../read-file.js";
import { firstFailure, runCheck } from "../run-check.js";
import { atWorkbench, type Workbench } from "../workbench.js";
import { askMailbox, type MailFlags } from "./mailbox.js";

interface InitFlags extends MailFlags, LoginOptions {
  jid?: string;
  service?: string;
  user?: string;
  room?: string;
}

/** Lets the chat account be tested before anything is known of the mailbox. */
const NO_MAILBOX_YET = {
  address: "nobody@example.org",
  url: "imaps://example.org",
  password: "none",
  rooms: ["none@example.org"],
};

export async function init(flags: InitFlags): Promise<number> {
  const path = resolve(flags.config ?? "mailbell.toml");
  if (existsSync(path))
    throw new ConfigError(
      `${path} exists already, and is left as it is. Move it away, or name another file with --config.`,
    );
  const configOf = (settings: Table): Config =>
    configOfToml(tomlOf(settings), "your answers", dirname(path), process.env);
  intro("Mailbell set-up");

  const lastChat: InitFlags = {};
  const xmpp = await untilItWorks(async (isRetry) => {
    const answers = await askChat(flags, lastChat, isRetry);
    await atWorkbench(configOf({ xmpp: answers, mailbox: [NO_MAILBOX_YET] }), (bench) =>
      pass(bench, [chatCheck(bench.chatOptions(), "", [])]),
    );
    return answers;
  });
  const notTheBot = value.jid.refine((jid) => jid !== xmpp.jid, "must not be the bot's own account");
  const user = await ask({
    message: "Your own chat address, where the mail should go",
    flag: "--user",
    given: flags.user,
    schema: notTheBot,
  });

  const lastMail: MailFlags = {};
  const settings = await untilItWorks(async (isRetry) => {
    const mailbox = {
      ...(await askMailbox(flags, lastMail, isRetry)),
      users: [user],
      ...(flags.room && { rooms: [flags.room] }),
    };
    const answers = { admins: [user], xmpp, mailbox: [mailbox] };
    await atWorkbench(configOf(answers), async (bench) => {
      for (const box of bench.config.mailbox) {
        if (box.oauth) log.success(await signInAndSave(bench, box.address, { ...flags, client: undefined }));
        await pass(bench, bench.mailbox(box).checks());
      }
    });
    return answers;
  });

  try {
    writeFileSync(path, tomlOf(settings), { mode: 0o600, flag: "wx" });
  } catch (error) {
    throw new Problem(`Cannot write ${path}: ${fileProblem(error).message}`);
  }
  log.success(`Wrote ${path}, which only you can read.`);
  await atWorkbench(configOf(settings), (bench) => sendTest(bench, user));
  log.success(`Sent a test message to ${user}.`);
  const command = `mailbell run${flags.config ? ` --config ${flags.config}` : ""}`;
  const startsNow =
    isInteractive && (await choose("Start Mailbell now?", ["Yes, in this terminal", "Later"])) === 0;
  outro(
    startsNow
      ? `Starting. Ctrl-C stops it, and "${command}" starts it again.`
      : `Start it with "${command}".`,
  );
  return startsNow ? (await import("../run.js")).run({ config: path }) : 0;
}

/** "${" would be read back as a variable. */
function tomlOf(settings: Table): string {
  return `${stringify(settings).replaceAll("${", () => "$${")}\n`;
}

async function askChat(
  given: InitFlags,
  last: InitFlags,
  isRetry: boolean,
): Promise<{ jid: string; password: string; service?: string }> {
  const flags = isRetry ? {} : given;
  const jid = await ask({
    message: "The bot's own chat account, such as mailbell@example.org",
    flag: "--jid",
    given: flags.jid,
    suggestion: last.jid,
    schema: value.jid,
  });
  const password = await ask({
    message: "Its password",
    flag: "XMPP_PASSWORD",
    given: isRetry ? undefined : process.env.XMPP_PASSWORD,
    schema: value.verbatim,
    isSecret: true,
  });
  const service = await ask({
    message: "Its server, such as xmpp://chat.example.org:5222; empty to find it by DNS",
    flag: "--service",
    given: flags.service,
    suggestion: last.service,
    schema: value.serverUrl("xmpp", 5223, 5222),
    isOptional: true,
  });
  Object.assign(last, { jid, service });
  return { jid, password, ...(service && { service }) };
}

async function pass({ timeoutMs }: Workbench, checks: readonly Check[]): Promise<void> {
  for (const check of checks) {
    log.step(`Testing ${check.what}…`);
    const findings = await runCheck(check, timeoutMs);
    const failure = firstFailure(findings);
    if (failure) throw new Problem(`${failure.what}: ${failure.text}`);
    for (const { level, what, text } of findings) if (level === "warning") log.warn(`${what}: ${text}`);
    log.success(`${check.what} works.`);
  }
}

async function sendTest(bench: Workbench, to: string): Promise<void> {
  const session = await connect(bench.chatOptions());
  const body = `🔔 This is a test from Mailbell. Once it runs, new mail for ${bench.config.mailbox[0]?.address} will appear here.`;
  try {
    await sendDirect(session, { to, isRoom: false, id: randomUUID(), body, createdAt: Date.now() });
  } catch (error) {
    throw new Problem(
      `The test message to ${to} came back (${messageOf(error)}). Correct \`users\` and \`admins\` in the configuration.`,
    );
  } finally {
    await session.close();
  }
}
