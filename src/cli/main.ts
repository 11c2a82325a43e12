#!/usr/bin/env node
// Each subcommand is loaded only when it is run, as some bring heavy libraries.
import { setFlagsFromString } from "node:v8";
import { Command, CommanderError } from "commander";
import { fieldOf, messageOf, Problem } from "../common/problem.js";
import { VERSION } from "../common/version.js";
import { capitalised } from "../common/wording.js";
import { ConfigError } from "../config/error.js";

const FAILURE = 1;
const USAGE = 2;
const CONFIG = [
  "--config <file>",
  "a TOML or .env file (default: mailbell.toml, else the environment and .env)",
] as const;
let exitCode = 0;

const program = new Command("mailbell")
  .description("Puts a mailbox into an XMPP chat.")
  .version(VERSION)
  .showHelpAfterError('Run "mailbell --help" for the usage.')
  .exitOverride();

program
  .command("run")
  .description("run the bot")
  .option(...CONFIG)
  .option("--debug", "log the XMPP and IMAP wire, with secrets masked")
  .action(async (options) => {
    // A bot mostly waits, so a small heap serves it better than a fast one.
    for (const flag of ["--semi-space-growth-factor=1", "--heap-growing-percent=30"])
      setFlagsFromString(flag);
    // Until the bot listens for it, a request to reload would end the process.
    process.on("SIGHUP", () => undefined);
    exitCode = await (await import("./run.js")).run(options);
  });

const SIGN_IN = [
  ["--client <file>", "Google's downloaded client JSON"],
  ["--device", "sign in with a code on another device; not at Google"],
  ["--as <address>", "who signs in, for a shared mailbox or an alias"],
] as const;

SIGN_IN.reduce((command, [flags, text]) => command.option(flags, text), program.command("init"))
  .description(
    "set Mailbell up, step by step; scripts give XMPP_PASSWORD and MAIL_PASSWORD in the environment",
  )
  .option("--config <file>", "the file to write (default: mailbell.toml)")
  .option("--jid <jid>", "the bot's chat account")
  .option("--service <url>", "its server")
  .option("--user <jid>", "your own chat address")
  .option("--room <jid>", "a room to post to as well")
  .option("--address <address>", "the mail address")
  .option("--url <url>", "its mail server")
  .option("--smtp <url>", "its SMTP server")
  .option("--client-id <id>", "the OAuth client, at Microsoft or at --issuer")
  .option("--tenant <id>", "the Microsoft tenant")
  .option("--issuer <url>", "another OAuth issuer")
  .action(async (options) => {
    exitCode = await (await import("./init/init.js")).init(options);
  });

SIGN_IN.reduce((command, [flags, text]) => command.option(flags, text), program.command("login"))
  .description("sign in to a mailbox with OAuth")
  .argument("<name>", 'the mailbox, or "xmpp" for the chat account')
  .option(...CONFIG)
  .option("--port <number>", "the loopback port that the browser comes back to", Number)
  .action(async (name, options) => {
    exitCode = await (await import("./login.js")).login(name, options);
  });

program
  .command("logout")
  .description("revoke and forget a sign-in")
  .argument("<name>")
  .option(...CONFIG)
  .action(async (name, options) => {
    exitCode = await (await import("./login.js")).logout(name, options);
  });

program
  .command("doctor")
  .description("check every link, and say what to do about each fault")
  .option(...CONFIG)
  .action(async (options) => {
    exitCode = await (await import("./doctor.js")).doctor(options);
  });

program
  .command("preview")
  .description("print what would be posted for each .eml file")
  .argument("<file...>")
  .option("--json", "print one JSON line for each mail")
  .action(async (files, options) => {
    exitCode = await (await import("./preview.js")).preview(files, options);
  });

program
  .command("contacts")
  .description("manage the address book")
  .command("import")
  .description("add the contacts in a vCard, CSV or tab-delimited file")
  .argument("<file>")
  .option(...CONFIG)
  .option("--mailbox <name>", "whose address book, if there are several mailboxes")
  .action(async (file, options) => {
    exitCode = await (await import("./contacts.js")).importContacts(file, options);
  });

program
  .command("trust-reset")
  .description("trust a person's OMEMO devices blindly again, after they have lost the verified ones")
  .argument("<jid>")
  .option(...CONFIG)
  .action(async (jid, options) => {
    exitCode = await (await import("./trust-reset.js")).resetTrust(jid, options);
  });

program
  .command("backup")
  .description("save a consistent copy of the store, also while the bot runs")
  .argument("<dir>", "a new folder")
  .option(...CONFIG)
  .action(async (folder, options) => {
    exitCode = await (await import("./store.js")).backup(folder, options);
  });

program
  .command("copy-store")
  .description("copy the SQLite store into the PostgreSQL database of database_url")
  .option(...CONFIG)
  .option("--from <dir>", "a data folder or a backup (default: data_dir)")
  .action(async (options) => {
    exitCode = await (await import("./store.js")).copyStore(options);
  });

function tool(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<mailbox>", "its name or address")
    .option(...CONFIG)
    .option("--dry-run", "say what would be done, and change nothing");
}

const QUERY = 'a search, as in chat; put -- before one that starts with "-"';

tool("export", "save the mail that a search finds as .eml files")
  .argument("<query...>", QUERY)
  .requiredOption("--out <dir>", "the folder to write to")
  .option("--attachments", "save the files inside the mail instead")
  .action(async (name, words, options) => {
    exitCode = await (await import("./tools/export.js")).exportMail(name, words, options);
  });

tool("import", "upload .eml and mbox files, without notifications")
  .argument("<file...>")
  .option("--folder <name>", "where to put them", "INBOX")
  .action(async (name, files, options) => {
    exitCode = await (await import("./tools/import.js")).importMail(name, files, options);
  });

tool(
  "seal",
  "store an encrypted copy of the mail that a search finds; asks for a passphrase, or reads MAILBELL_SEAL_PASSPHRASE",
)
  .argument("<query...>", QUERY)
  .option("--replace", "move each original to the trash once its copy has been read back")
  .action(async (name, words, options) => {
    exitCode = await (await import("./tools/seal.js")).sealMail(name, words, options);
  });

tool("unseal", "restore sealed mail")
  .argument("[query...]", `${QUERY} (in every folder but the trash, unless it has in:)`)
  .option("--replace", "move each sealed copy to the trash once its original is back")
  .action(async (name, words, options) => {
    exitCode = await (await import("./tools/seal.js")).unsealMail(name, words, options);
  });

// As when the output is piped to `head`.
process.stdout.on("error", () => process.exit(FAILURE));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) exitCode = error.exitCode === 0 ? 0 : USAGE;
  else {
    const isExpected = error instanceof Problem || error instanceof ConfigError;
    console.error(isExpected ? capitalised(error.message) : (fieldOf(error, "stack") ?? messageOf(error)));
    exitCode = error instanceof ConfigError ? USAGE : FAILURE;
  }
}
// A socket that a library failed to close must not keep the process alive, but the output must get out first.
process.stdout.write("", () => process.exit(exitCode));
