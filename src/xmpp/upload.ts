// XEP-0363: files go to the chat server's upload service.
import { createCipheriv, randomBytes, randomUUID } from "node:crypto";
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
const TAG_BYTES = 16;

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

/** XEP-0454. The service sees neither the content nor the name, only its ending, which clients go by. */
export async function uploadEncrypted(
  session: Session,
  service: UploadService,
  file: Upload,
): Promise<string> {
  const [iv, key] = [randomBytes(12), randomBytes(32)];
  async function* content(): AsyncIterable<Buffer> {
    const cipher = createCipheriv("aes-256-gcm", key, iv);
    for await (const chunk of file.content()) yield cipher.update(chunk);
    yield Buffer.concat([cipher.final(), cipher.getAuthTag()]);
  }
  const name = randomUUID() + (/\.[a-z\d]{1,5}$/i.exec(file.name)?.[0] ?? "");
  const url = await upload(session, service, {
    name,
    type: "application/octet-stream",
    size: file.size + TAG_BYTES,
    content,
  });
  return `${url.replace(/^https/, "aesgcm")}#${iv.toString("hex")}${key.toString("hex")}`;
}
