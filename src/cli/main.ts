#!/usr/bin/env node
// Each subcommand is loaded only when it is run, as some bring heavy libraries.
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
    exitCode = await (await import("./run.js")).run(options);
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
