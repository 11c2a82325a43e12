import { Problem } from "../common/problem.js";
import * as value from "../config/values.js";
import { isTrusted } from "../notify/omemo/keychain.js";
import { devicesOf, recipientsOf } from "../notify/omemo/recipients.js";
import { fingerprintOf } from "../ratchet/keys.js";
import { readDevices, setTrust } from "../store/devices.js";
import { choose } from "./alerts/choose.js";
import { type Answer, audit, defineCommand, type Request } from "./command.js";
import { firstWord, plain } from "./parse.js";

const POLICIES = ["auto", "required", "off"] as const;
const SHORTEST_PREFIX = 16;

export const encryption = defineCommand({
  name: "encryption",
  aliases: ["omemo", "encrypt"],
  group: "More",
  usage: "encryption [auto] | encryption required | encryption off",
  summary: "Show or choose whether messages here are encrypted",
  details:
    'With auto, they are once everybody here has OMEMO, and then stay so. See also "fingerprint" and "trust".',
  access: "known",
  async run(request) {
    const { services, conversation, author } = request;
    const word = plain(request.args).replace(/^on$/, "required");
    const policy = POLICIES.find((each) => each === word);
    if (word !== "" && !policy) throw new Problem("The choices are auto, required and off.");
    if (policy) {
      if (conversation.destination.isRoom && !services.audience.isAdmin(author))
        throw new Problem("In a room, only the bot's admins may change that.");
      if (await turnsAway(request)) return [];
      if (policy !== "required" && services.audience.requiresEncryption(conversation.jid))
        throw new Problem("The configuration requires encryption here.");
      await choose(request, { encryption: policy, ...(policy === "off" && { wasEncrypted: undefined }) });
    }
    const now = (await conversation.preferences()).encryption;
    const { length } = await recipientsOf(services, conversation.destination);
    if (length > 0)
      return `🔒 Encryption is ${now}: messages here are encrypted, for ${length === 1 ? "1 device" : `${length} devices`}.`;
    return `🔓 Encryption is ${now}: mail comes here unencrypted${now === "auto" ? ", until everybody here has OMEMO" : ""}.`;
  },
});

export const fingerprint = defineCommand({
  name: "fingerprint",
  aliases: ["fingerprints", "devices"],
  usage: "fingerprint",
  summary: "Show the bot's OMEMO fingerprint, and those of your devices",
  access: "known",
  async run({ services, conversation, author, device: current }) {
    const { all, listed } = await devicesOf(services, conversation.destination, author);
    const own = await services.store.transaction((tx) => services.keychain.own(tx));
    const lines = all
      .filter((device) => listed.includes(device) || device.trust !== "blind" || device.id === current?.id)
      .map((device) => {
        const state =
          device.trust === "verified"
            ? "verified"
            : isTrusted(device, all)
              ? "trusted blindly"
              : "not trusted";
        return `Yours (${state}${device.id === current?.id ? ", this one" : ""}): ${fingerprintOf(device.identity)}`;
      });
    const advice = `If one is what your client shows for itself, say ${conversation.typed("trust")} and that fingerprint.`;
    return [
      `🔑 Mine: ${fingerprintOf(own.identity.public)}`,
      ...lines,
      lines.length > 0 ? advice : "You have no OMEMO device.",
    ].join("\n");
  },
});

export const trust = defineCommand({
  name: "trust",
  aliases: ["verify"],
  usage: "trust FINGERPRINT",
  summary: "Verify one of your devices; from then on only verified ones count",
  details: 'For someone who has lost every verified device, an admin can say "trust reset JID".',
  access: "known",
  run: (request) => (firstWord(request.args)[0] === "reset" ? reset(request) : judge(request, "verified")),
});

export const distrust = defineCommand({
  name: "distrust",
  aliases: ["untrust"],
  usage: "distrust FINGERPRINT",
  summary: "Shut one of your devices out",
  access: "known",
  run: (request) => judge(request, "refused"),
});

/** Once someone has verified a device, their chat server can no longer speak for them in this. */
async function turnsAway({ services, conversation, author, device }: Request): Promise<boolean> {
  const devices = await services.store.transaction((tx) => readDevices(tx, [author]));
  if (device?.trust === "verified" || !devices.some((each) => each.trust === "verified")) return false;
  // In plain text, as they may have no device left that could read it otherwise.
  services.chat.sayNow(
    conversation.destination,
    'Say that from a verified device, encrypted. If you have lost them all, ask an admin for "trust reset", or run "mailbell trust-reset" on the server.',
  );
  return true;
}

async function judge(request: Request, verdict: "verified" | "refused"): Promise<Answer> {
  const { services, conversation, author } = request;
  if (await turnsAway(request)) return [];
  const digits = plain(request.args)
    .replace(/[\s:]/g, "")
    .replace(/^05(?=.{64}$)/, "");
  const { all } = await devicesOf(services, conversation.destination, author);
  const device = all.find(({ identity }) => fingerprintOf(identity).replaceAll(" ", "").startsWith(digits));
  if (!device || digits.length < SHORTEST_PREFIX) {
    throw new Problem(
      `Give at least the first two groups of one of your devices' fingerprints. ${conversation.typed("fingerprint")} lists them.`,
    );
  }
  const verified = all.filter((each) => each.trust === "verified");
  // With none verified, every other device would be trusted blindly again.
  if (
    verdict === "refused" &&
    verified.length > 0 &&
    verified.every(({ identity }) => identity === device.identity)
  )
    throw new Problem("That is your only verified device. Verify another first.");
  await services.store.transaction((tx) => setTrust(tx, author, device.identity, verdict));
  const shown = fingerprintOf(device.identity);
  audit(request, `device ${verdict}`, { fingerprint: shown });
  return verdict === "verified"
    ? `Verified ${shown}. Only your verified devices get messages from now on.`
    : `Shut out ${shown}.`;
}

async function reset(request: Request): Promise<Answer> {
  const { services, author } = request;
  const jid = value.jid.safeParse(firstWord(request.args)[1]).data;
  if (!services.audience.isAdmin(author) || !jid)
    throw new Problem('Only the bot\'s admins may do that, as in "trust reset anna@example.org".');
  if (await turnsAway(request)) return [];
  await services.store.transaction((tx) => setTrust(tx, jid, undefined, "blind"));
  audit(request, "trust reset", { jid });
  return `All devices of ${jid} are trusted blindly again.`;
}
