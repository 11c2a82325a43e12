import { Problem } from "../../common/problem.js";
import { ConfigError } from "../../config/error.js";
import { verbatim } from "../../config/values.js";
import type { Filing, Mailbox } from "../../mail/mailbox.js";
import { ALWAYS, and, leavesOf } from "../../mail/query/logic.js";
import type { ListedMail, MailRef } from "../../mail/results.js";
import { ask } from "../questions.js";
import { coverHeader, isSealed, SEALED_SUBJECT, seal, unseal } from "./sealed-mail.js";
import { forEachMatch, holds, queryFrom, runTool, type Tool, type ToolOptions } from "./tool.js";

type SealOptions = ToolOptions & { replace?: boolean };
type Held = Filing & { readonly ref: MailRef; readonly bytes: Buffer; readonly role: string };

export function sealMail(name: string, words: string[], options: SealOptions): Promise<number> {
  const query = queryFrom(words);
  return runTool(name, options, ["search", "insert"], async (tool) => {
    const passphrase = tool.isDryRun ? "" : await askPassphrase(true);
    await forEachMatch(tool, query, async (mail) =>
      sealOne(tool, await hold(tool.mailbox, mail), passphrase, options),
    );
  });
}

export function unsealMail(name: string, words: string[], options: SealOptions): Promise<number> {
  const asked = words.length > 0 ? queryFrom(words) : ALWAYS;
  const namesFolder = leavesOf(asked).some(({ leaf, negated }) => leaf.kind === "folder" && !negated);
  const query = and([
    queryFrom([`subject:"${SEALED_SUBJECT}"${namesFolder ? "" : " in:anywhere -in:trash"}`]),
    asked,
  ]);
  return runTool(name, options, ["search", "insert"], async (tool) => {
    const passphrase = tool.isDryRun ? "" : await askPassphrase(false);
    await forEachMatch(tool, query, async (mail) =>
      unsealOne(tool, await hold(tool.mailbox, mail), passphrase, options),
    );
  });
}

async function askPassphrase(twice: boolean): Promise<string> {
  const given = process.env.MAILBELL_SEAL_PASSPHRASE || undefined;
  const question = { flag: "MAILBELL_SEAL_PASSPHRASE", given, schema: verbatim, isSecret: true };
  const passphrase = await ask({ ...question, message: "The passphrase; without it, sealed mail is lost" });
  if (twice && (await ask({ ...question, message: "The passphrase again" })) !== passphrase)
    throw new ConfigError("The two passphrases differ.");
  if (passphrase === "") throw new ConfigError("The passphrase is blank.");
  return passphrase;
}

async function hold(mailbox: Mailbox, { ref }: Pick<ListedMail, "ref">): Promise<Held> {
  const held = await mailbox.read(ref, async (mail) => ({
    ...mail,
    place: { path: mail.folder },
    bytes: await mail.raw(),
  }));
  if (!held) throw new Problem("it is no longer in the mailbox.");
  return held;
}

async function discard(mailbox: Mailbox, { ref }: Held): Promise<void> {
  await mailbox.file([ref], { name: "trash" }, "move", () => undefined);
}

async function sealOne(
  { mailbox, box, isDryRun }: Tool,
  original: Held,
  passphrase: string,
  { replace }: SealOptions,
): Promise<string> {
  const { bytes, place, receivedAt, role } = original;
  if (isSealed(bytes)) return "sealed copies left as they are";
  // A draft is not final, and Gmail takes no mail into its drafts.
  if (role === "drafts") return "drafts left as they are";
  // Else a second run with --replace would seal what the first threw away.
  if (replace && role === "trash") return "left in the trash";
  const header = coverHeader(bytes, box.address, receivedAt);
  const isNew = (await mailbox.lookalikes(header, place)).length === 0;
  if (isDryRun) return isNew ? "to seal" : "already sealed";
  if (isNew) await mailbox.insert(await seal(header, bytes, passphrase), original);
  if (!replace) return isNew ? "sealed" : "already sealed";

  const [ref] = await mailbox.lookalikes(header, place);
  const readBack = ref && (await unseal((await hold(mailbox, { ref })).bytes, passphrase));
  if (!readBack?.equals(bytes))
    throw new Problem("its sealed copy could not be read back, so it stays. Run this again.");
  await discard(mailbox, original);
  return "sealed and moved to the trash";
}

async function unsealOne(
  { mailbox, isDryRun }: Tool,
  sealed: Held,
  passphrase: string,
  { replace }: SealOptions,
): Promise<string> {
  if (!isSealed(sealed.bytes)) return "not sealed";
  if (isDryRun) return "to unseal";
  const original = await unseal(sealed.bytes, passphrase);
  const isNew = !(await holds(mailbox, sealed.place, original));
  if (isNew) await mailbox.insert(original, sealed);
  if (replace) {
    if (!(await holds(mailbox, sealed.place, original)))
      throw new Problem("the restored mail could not be read back, so its sealed copy stays.");
    await discard(mailbox, sealed);
  }
  return isNew ? "restored" : "already there";
}
