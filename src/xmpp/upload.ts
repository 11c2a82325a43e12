// XEP-0363: files go to the chat server's upload service.
import { request } from "node:https";
import { pipeline } from "node:stream/promises";
import { xml } from "@xmpp/client";
import { networkProblem } from "../common/network.js";
import { Problem } from "../common/problem.js";
import { readForm } from "./data-form.js";
import { findService } from "./disco.js";
import type { Element } from "./library.js";
import type { Session } from "./session.js";
import { attribute, StanzaError } from "./stanza.js";

const NS = "urn:xmpp:http:upload:0";
const SILENCE_MS = 60_000;

export interface Upload {
  readonly name: string;
  readonly type: string;
  readonly size: number;
  content(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

export interface UploadService {
  readonly jid: string;
  readonly maxBytes: number;
}

export async function findUploadService(session: Session): Promise<UploadService | undefined> {
  const found = await findService(session, NS, /^(?:upload|share)/);
  const maxBytes = Number(readForm(found?.info).get("max-file-size")?.values[0]) || Number.POSITIVE_INFINITY;
  return found && { jid: found.jid, maxBytes };
}

/** Returns the file's URL. */
export async function upload(session: Session, service: UploadService, file: Upload): Promise<string> {
  const wish = { xmlns: NS, filename: file.name, size: String(file.size), "content-type": file.type };
  const reply = await session.request("get", service.jid, xml("request", wish)).catch((error: unknown) => {
    throw error instanceof StanzaError
      ? new Problem(`the upload service refused it (${error.message}).`)
      : error;
  });
  const slot = reply.getChild("slot", NS);
  const [target, url] = [attribute(slot?.getChild("put"), "url"), attribute(slot?.getChild("get"), "url")];
  if (![target, url].every((each) => each.startsWith("https://"))) {
    throw new Problem("the upload service does not use https. Have the chat server's admin turn that on.");
  }
  await put(target, slot?.getChild("put")?.getChildren("header") ?? [], file);
  return url;
}

async function put(url: string, given: readonly Element[], file: Upload): Promise<void> {
  const allowed = given.filter((header) =>
    /^(?:authorization|cookie|expires)$/i.test(attribute(header, "name")),
  );
  const headers = {
    ...Object.fromEntries(
      allowed.map((header) => [attribute(header, "name"), header.text().replace(/[\r\n]/g, "")]),
    ),
    "content-type": file.type,
    "content-length": file.size,
  };
  const sending = request(url, { method: "PUT", headers, timeout: SILENCE_MS, agent: false });
  sending.on("timeout", () =>
    sending.destroy(new Problem("the upload service stopped answering. Try again.")),
  );
  const answered = new Promise<void>((resolve, reject) => {
    sending.on("error", reject).on("response", ({ statusCode = 0 }) => {
      if (statusCode < 300) resolve();
      else reject(new Problem(`the upload service refused it (HTTP ${statusCode}).`));
    });
  });
  try {
    await Promise.all([answered, pipeline(file.content(), sending)]);
  } catch (error) {
    throw networkProblem(error, `the upload service ${new URL(url).host}`);
  } finally {
    sending.destroy();
  }
}
