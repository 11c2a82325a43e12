import { execFile } from "node:child_process";
import { rm } from "node:fs/promises";
import { promisify } from "node:util";
import { DOMAIN, HOST, ROOM_SERVICE } from "./names.js";
import type { Sandbox } from "./sandbox.js";

const NEW_CERTIFICATE = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30";

/** Writes ca.pem, and the server.pem and server.key that it vouches for. */
export async function makeCertificates(sandbox: Sandbox): Promise<void> {
  const openssl = (args: string): Promise<unknown> =>
    promisify(execFile)("openssl", `${NEW_CERTIFICATE} ${args}`.split(/\s+/), { cwd: sandbox.dir });

  await openssl("-keyout ca.key -out ca.pem -subj /CN=Mailbell-throw-away-CA -addext keyUsage=keyCertSign");
  await openssl(`-keyout server.key -out server.pem -subj /CN=${DOMAIN} -CA ca.pem -CAkey ca.key
    -addext basicConstraints=CA:FALSE
    -addext subjectAltName=DNS:${DOMAIN},DNS:${ROOM_SERVICE},DNS:upload.${DOMAIN},IP:${HOST}`);
  // Without its key the CA can vouch for nothing else, so it is safe to trust in one's own client.
  await rm(sandbox.path("ca.key"));
  for (const name of ["ca.pem", "server.pem", "server.key"]) sandbox.handOver(sandbox.path(name));
}
