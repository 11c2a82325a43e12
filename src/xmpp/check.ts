import type { Check, Finding } from "../common/check.js";
import { messageOf } from "../common/problem.js";
import { NS_ARCHIVE } from "./archive.js";
import { type ConnectOptions, connect } from "./connect.js";
import { featuresOf } from "./disco.js";
import { join, NS_MUC } from "./muc/join.js";
import { fetchForm } from "./muc/owner.js";
import type { RoomPlan } from "./muc/set-up.js";
import type { Session } from "./session.js";
import { domainOf, unlessRefused } from "./stanza.js";
import { findUploadService } from "./upload.js";

const REPEATS = "so a mail may be repeated after a crash. Turn on mod_mam";

/** It never shows as online, so it takes no message that waits for the bot. */
export function chatCheck(options: ConnectOptions, nickname: string, rooms: readonly RoomPlan[]): Check {
  return {
    what: "Chat",
    url: options.service,
    async run(report) {
      const secret = (): Promise<string> => {
        report({ level: "ok", what: "TLS", text: "verified, and a suitable login mechanism is offered" });
        return options.credentials.secret();
      };
      const session = await connect({ ...options, credentials: { ...options.credentials, secret } });
      try {
        report({ level: "ok", what: "Login", text: `${options.jid} was accepted` });
        const archives = (await unlessRefused(featuresOf(session, session.jid)))?.has(NS_ARCHIVE);
        report({
          level: archives ? "ok" : "warning",
          what: "Archive",
          text: archives ? "available" : `there is none, ${REPEATS}.`,
        });
        const uploads = await findUploadService(session);
        const lack =
          'there is no service, so "files" will not work. Turn on mod_http_upload or http_file_share.';
        report({ level: uploads ? "ok" : "warning", what: "Upload", text: uploads?.jid ?? lack });
        for (const plan of rooms) {
          const verdict = await checkRoom(session, plan, nickname).catch(
            (error: unknown) => ["failure", messageOf(error)] as const,
          );
          report({ level: verdict[0], what: `Room ${plan.jid}`, text: verdict[1] });
        }
      } finally {
        await session.close();
      }
    },
  };
}

async function checkRoom(
  session: Session,
  { jid, allowOpen }: RoomPlan,
  nickname: string,
): Promise<readonly [Finding["level"], string]> {
  const service = await unlessRefused(featuresOf(session, domainOf(jid)));
  if (!service?.has(NS_MUC))
    return ["failure", `${domainOf(jid)} is no room service. Check the room's address.`];
  const features = await unlessRefused(featuresOf(session, jid));
  if (!features) return ["ok", "does not exist yet; the bot will try to create it"];
  if (!features.has("muc_membersonly") && !allowOpen) {
    return [
      "failure",
      "anyone can enter it, so it gets no mail. Make it members-only, or set allow_open = true for it.",
    ];
  }
  if (await unlessRefused(fetchForm(session, jid))) return ["ok", "the bot is an owner"];
  await join(session, jid, nickname);
  return [
    "warning",
    `the bot can enter, but is no owner, so it cannot keep the room persistent and archived. Make ${session.jid} an owner.`,
  ];
}
