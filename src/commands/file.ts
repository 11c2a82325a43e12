import { Problem } from "../common/problem.js";
import { excerpt } from "../common/wording.js";
import { changePlace, numbersOf, offerUndo } from "./change.js";
import { type Command, defineCommand, type Request } from "./command.js";
import type { NumberedMail } from "./conversation.js";
import { unquoted } from "./parse.js";
import { mailsAndRest, mailsMeant } from "./target.js";
import { numbers } from "./wording.js";

export const archive = defineCommand({
  ...toSpecialFolder("archive", (mails) => `Archived ${mails}.`),
  summary: "Move mail to the archive",
});

export const trash = defineCommand({
  ...toSpecialFolder("trash", (mails) => `Moved ${mails} to the trash.`),
  aliases: ["delete"],
  reactions: ["🗑"],
  summary: "Move mail to the trash; nothing is ever erased",
});

export const spam = defineCommand({
  ...toSpecialFolder("spam", (mails) => `Moved ${mails} to spam.`),
  aliases: ["junk"],
  summary: "Move mail to the spam folder",
});

export const move = defineCommand({ ...toNamedFolder("move", "Moved"), summary: "Move mail to a folder" });

export const copy = defineCommand({ ...toNamedFolder("copy", "Copied"), summary: "Copy mail to a folder" });

function toSpecialFolder(name: string, said: (mails: string) => string): Omit<Command, "summary"> {
  return {
    name,
    group: "Sort",
    usage: `${name} N`,
    run: async (request) => fileIn(request, await mailsMeant(request), name, "move", said),
  };
}

function toNamedFolder(name: "move" | "copy", verb: string): Omit<Command, "summary"> {
  return {
    name,
    group: "Sort",
    usage: `${name} N FOLDER`,
    async run(request) {
      const [mails, rest] = await mailsAndRest(request, "many");
      const folder = unquoted(rest.replace(/^(?:in)?to\s+/i, ""));
      if (folder === "")
        throw new Problem(`To which folder? ${request.conversation.typed("folders")} lists them.`);
      return fileIn(request, mails, folder, name, (named, to) => `${verb} ${named} to "${excerpt(to)}".`);
    },
  };
}

async function fileIn(
  request: Request,
  mails: readonly NumberedMail[],
  name: string,
  how: "move" | "copy",
  said: (mails: string, folder: string) => string,
): Promise<string> {
  const { done, lines } = await changePlace(request, mails, { name }, how);
  const [filed, stayed] = [
    done.filter(({ from, to }) => from !== to),
    done.filter(({ from, to }) => from === to),
  ];
  const origins = [...new Set(filed.map(({ from }) => from))];
  await offerUndo(
    request,
    origins.map((path) =>
      how === "copy"
        ? { kind: how }
        : { kind: how, path, numbers: numbersOf(filed.filter(({ from }) => from === path)) },
    ),
  );
  return [
    ...(filed[0] ? [said(numbers(filed), filed[0].to)] : []),
    ...(stayed[0]
      ? [`${numbers(stayed)} ${stayed.length > 1 ? "were" : "was"} already in "${excerpt(stayed[0].to)}".`]
      : []),
    ...lines,
  ].join("\n");
}
