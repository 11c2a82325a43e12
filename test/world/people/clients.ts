import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { HOST } from "../names.js";
import type { Mechanism } from "../options.js";
import type { Child, Sandbox } from "../sandbox.js";

export interface Login {
  mechanism: Mechanism;
  password: string;
  token: string;
}

/** An order that has a result. */
export type Errand =
  | { do: "form"; to: string; node: string; values: object }
  | { do: "omemo"; device: string; method: string; args: string[] };

export type Order =
  | ({ do: "login" } & Login)
  | { do: "send"; xml: string }
  | { do: "advertise"; feature: string }
  | (Errand & { id: string })
  | { do: "logout" };
export type Report =
  | { event: "online" | "offline" }
  | { event: "done"; id: string; result: string }
  | { event: "stanza"; xml: string; at: number };

const SCRIPT = fileURLToPath(new URL("clients.py", import.meta.url));

/** The Python process that runs every person's slixmpp client. */
export class Clients {
  /** What Python complained of. */
  errors = "";
  readonly #python: Child;
  readonly #listeners = new Map<string, (report: Report) => void>();

  constructor(sandbox: Sandbox, directTlsPort: number) {
    // Debian's own Python: another on the PATH would not see python3-slixmpp.
    const args = ["-B", SCRIPT, HOST, String(directTlsPort), sandbox.path("ca.pem")];
    this.#python = sandbox.spawn("/usr/bin/python3", args);
    this.#python.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.errors += text;
    });
    const allOffline = (): void => {
      for (const listener of this.#listeners.values()) listener({ event: "offline" });
    };
    this.#python.on("close", allOffline).stdin.on("error", allOffline);
    createInterface(this.#python.stdout).on("line", (line) => {
      // The last line of a killed process may be cut short.
      if (!line.endsWith("}")) return;
      const report: Report & { jid: string } = JSON.parse(line);
      this.#listeners.get(report.jid)?.(report);
    });
  }

  listen(jid: string, listener: (report: Report) => void): void {
    this.#listeners.set(jid, listener);
  }

  order(jid: string, order: Order): void {
    this.#python.stdin.write(`${JSON.stringify({ jid, ...order })}\n`);
  }
}
