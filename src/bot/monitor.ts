// /healthz, /readyz and /metrics. No label holds an address or a mailbox's name.
import { once } from "node:events";
import { createServer } from "node:http";
import type { Logger } from "pino";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { messageOf, Problem } from "../common/problem.js";
import { withDeadline } from "../common/timing.js";
import type { Config } from "../config/schema.js";
import type { Meter } from "../notify/notifier.js";
import { backlogs } from "../store/outbox.js";
import type { Term } from "./term.js";

const DATABASE_PATIENCE_MS = 3_000;

type Current = () => Term | undefined;

export async function startMonitor(
  address: NonNullable<Config["http_listen"]>,
  current: Current,
  log: Logger,
): Promise<Meter> {
  const registry = new Registry();
  const refresh = addGauges(registry, current);
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });

  async function answer(path: string): Promise<[status: number, text: string]> {
    if (path === "/healthz") return [200, "ok\n"];
    if (path === "/readyz") return current()?.isReady ? [200, "ready\n"] : [503, "not ready\n"];
    if (path !== "/metrics") return [404, "There are /healthz, /readyz and /metrics.\n"];
    await refresh();
    return [200, await registry.metrics()];
  }
  const server = createServer(({ url = "" }, response) => {
    answer(url.replace(/\?.*/, "")).then(
      ([status, text]) => response.writeHead(status, { "content-type": registry.contentType }).end(text),
      () => response.writeHead(500).end(),
    );
  });
  await once(server.listen(address).unref(), "listening").catch((error: unknown) => {
    throw new Problem(`http_listen cannot be used (${messageOf(error)}). Choose another address or port.`);
  });
  log.info({ listening: server.address() }, "serving health and metrics");
  return meterFor(registry);
}

function meterFor(registry: Registry): Meter {
  const registers = [registry];
  const buckets = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000];
  const latency = new Histogram({
    registers,
    buckets,
    name: "mailbell_delivery_seconds",
    help: "From queueing new mail to the chat server's confirmation",
  });
  const commands = new Counter({
    registers,
    name: "mailbell_commands_total",
    help: "Chat commands",
    labelNames: ["command", "outcome"],
  });
  return {
    delivered: (seconds) => latency.observe(seconds),
    commanded: (command, outcome) => commands.inc({ command, outcome }),
  };
}

/** Returns a function that brings them up to date. */
function addGauges(registry: Registry, current: Current): () => Promise<void> {
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ registers: [registry], name: `mailbell_${name}`, help, labelNames });
  const connections = gauge("connections", "What this process looks after, by state", "kind", "state");
  const holdsChat = gauge("holds_chat", "1 in the process that holds the chat connection");
  const depth = gauge("outbox_messages", "Waiting to be posted, for all processes", "kind");
  const age = gauge(
    "outbox_oldest_seconds",
    "Age of the oldest waiting message that is not held for a digest",
  );

  return async () => {
    const term = current();
    const reading = term?.services.store.transaction(backlogs);
    const waiting = await (reading && withDeadline(reading, DATABASE_PATIENCE_MS, () => new Error()))?.catch(
      () => undefined,
    );
    const parts = [...(term?.services.health.parts ?? []), { kind: "database", isUp: waiting !== undefined }];
    for (const kind of ["chat", "room", "mailbox", "delivery", "database"]) {
      for (const state of ["up", "down"])
        connections.set(
          { kind, state },
          parts.filter((part) => part.kind === kind && part.isUp === (state === "up")).length,
        );
    }
    holdsChat.set(Number(term?.holdsChat ?? false));
    if (!waiting) return;
    const sum = (field: "mails" | "held" | "texts"): number =>
      waiting.reduce((total, backlog) => total + backlog[field], 0);
    depth.set({ kind: "mail" }, sum("mails") - sum("held"));
    depth.set({ kind: "held" }, sum("held"));
    depth.set({ kind: "text" }, sum("texts"));
    const now = Date.now();
    age.set(waiting.reduce((oldest, { since }) => Math.max(oldest, now - (since ?? now)), 0) / 1000);
  };
}
