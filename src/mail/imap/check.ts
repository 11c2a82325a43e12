import type { Check } from "../../common/check.js";
import { messageOf } from "../../common/problem.js";
import type { Connector } from "./connector.js";
import { imapProblem } from "./errors.js";

export function imapCheck(
  connector: Connector,
  url: string,
  folders: readonly string[],
  pollMs: number,
): Check {
  return {
    what: "IMAP",
    url,
    async run(report) {
      const client = await connector.connect({ disableAutoIdle: true });
      try {
        report({ level: "ok", what: "IMAP", text: `logged in to ${connector.server} over verified TLS` });
        for (const path of folders) {
          const opened = await connector
            .select(client, path, true)
            .catch((error: unknown) => imapProblem(error, connector.server));
          const what = `Folder ${path}`;
          report(
            opened instanceof Error
              ? { level: "failure", what, text: messageOf(opened) }
              : { level: "ok", what, text: `holds ${opened.exists}` },
          );
        }
        const canIdle = client.capabilities.has("IDLE") || client.capabilities.has("IMAP4rev2");
        const text = canIdle
          ? "new mail is signalled at once"
          : `not offered, so new mail is looked for every ${pollMs / 1000} s`;
        report({ level: canIdle ? "ok" : "warning", what: "IDLE", text });
      } finally {
        client.close();
      }
    },
  };
}
