import { createInterface } from "node:readline/promises";
import { fileURLToPath } from "node:url";
import { probe, run } from "./shell.js";

const PACKAGES = [
  "ejabberd",
  "erlang-p1-oauth2",
  "prosody",
  "dovecot-imapd",
  "dovecot-lmtpd",
  "dovecot-pop3d",
  "dovecot-submissiond",
  "python3-slixmpp",
  "python3-omemo",
  "python3-oldmemo",
  "python3-xmlschema",
  "postgresql",
  "openssl",
  "age",
  "chromium",
];
const INSTALLER = fileURLToPath(new URL("apt-install.sh", import.meta.url));

function missingPackages() {
  return PACKAGES.filter((name) => !probe("dpkg-query", ["--status", name])?.includes(" ok installed"));
}

async function agrees(question) {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  terminal.on("SIGINT", () => process.exit(130));
  const endOfInput = new Promise((resolve) => terminal.once("close", () => resolve("no")));
  const answer = await Promise.race([terminal.question(`${question} [y/N] `), endOfInput]).catch(() => "no");
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Returns why the packages were not installed, or undefined if they were. */
async function install(packages) {
  if (probe("apt-get", ["--version"]) === undefined) return "this system has no apt";
  console.log(`The tests and the demo use real servers. To be installed with apt, with what they depend on:
  ${packages.join(" ")}
No system service will be started or enabled, and those you already have are left alone.`);

  const installer = ["sh", INSTALLER, ...packages];
  if (process.getuid() !== 0) {
    if (probe("sudo", ["--version"]) === undefined) return "that needs root, and there is no sudo";
    if (process.stdin.isTTY && !(await agrees("Install them with sudo?"))) return "you declined";
    installer.unshift("sudo", ...(process.stdin.isTTY ? [] : ["--non-interactive"]));
  }
  const [command, ...args] = installer;
  return run(command, args) === 0 ? undefined : "the installation failed";
}

/** Installs the servers that are missing. Returns what stands in the way of using them, if anything. */
export async function installServers() {
  const missing = missingPackages();
  const reason = missing.length > 0 ? await install(missing) : undefined;
  if (reason) {
    return `The servers were not installed: ${reason}. On Debian 12, or in a container of it, run as root:
  sh scripts/setup/apt-install.sh ${missing.join(" ")}`;
  }
  const dovecot = probe("/usr/sbin/dovecot", ["--version"])?.split(" ")[0];
  if (dovecot?.startsWith("2.3.")) return undefined;
  return `The test servers are configured for Dovecot 2.3, and this system has ${dovecot ?? "none that runs"}.
Use Debian 12, or a container of it.`;
}
