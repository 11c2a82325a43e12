import { createReadStream, statSync } from "node:fs";
import type { Place } from "../../mail/mailbox.js";
import { requireMailHeader } from "../../message/bytes.js";
import { parseMailDate } from "../../message/date.js";
import { mailsIn, type SavedMail } from "../../message/mbox.js";
import { fileProblem } from "../read-file.js";
import { holds, runTool, type Tool, type ToolOptions } from "./tool.js";

export function importMail(
  name: string,
  files: string[],
  options: ToolOptions & { folder: string },
): Promise<number> {
  return runTool(name, options, ["insert"], async (tool) => {
    const { mailbox, progress } = tool;
    const place = { name: options.folder };
    // A folder that is missing, or a server that is down, is said once.
    await mailbox.lookalikes(Buffer.from("Message-ID: <probe@mailbell.invalid>\r\n\r\n"), place);
    const total = files.reduce(
      (sum, file) => sum + (statSync(file, { throwIfNoEntry: false })?.size ?? 0),
      0,
    );
    let done = 0;
    for (const file of files) {
      let number = 0;
      try {
        for await (const mail of mailsIn(createReadStream(file))) {
          if (!(await progress.attempt(`"${file}", mail ${++number}`, () => upload(tool, place, mail))))
            return;
          done += mail.wire.length;
          progress.show(done, total);
        }
      } catch (error) {
        progress.fail(`"${file}"`, fileProblem(error));
      }
    }
  });
}

async function upload(
  { mailbox, isDryRun }: Tool,
  place: Place,
  { wire, savedAt }: SavedMail,
): Promise<string> {
  const header = requireMailHeader(wire);
  if (await holds(mailbox, place, wire)) return "already there";
  if (isDryRun) return "to import";
  const receivedAt = new Date(
    parseMailDate(header.text("date")) ??
      parseMailDate(header.text("received").split(";").at(-1) ?? "") ??
      savedAt ??
      Date.now(),
  );
  await mailbox.insert(wire, { place, receivedAt, flags: new Set(["seen"]) });
  return "imported";
}
