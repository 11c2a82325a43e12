import { client as createClient } from "@xmpp/client";
import type { Logger } from "pino";
import type { Credentials } from "../auth/credentials.js";
import { LoginRefused } from "../auth/login-gate.js";
import { networkProblem, timedOut } from "../common/network.js";
import { asProblem, fieldOf, Problem } from "../common/problem.js";
import { withDeadline } from "../common/timing.js";
import { discoverEndpoints, type Endpoint, endpointOf } from "./endpoints.js";
import type { Element } from "./library.js";
import { Login } from "./sasl.js";
import { Session, ShutDown } from "./session.js";
import { domainOf } from "./stanza.js";
import { configureAcks } from "./stream-management.js";
import { hardenTransport } from "./transport.js";
import { logWire } from "./wire-log.js";

export interface ConnectOptions {
  readonly jid: string;
  /** The same at every connection, so that a new one evicts what is left of the last. */
  readonly resource: string;
  readonly service: string | undefined;
  readonly credentials: Credentials;
  readonly timeoutMs: number;
  readonly log: Logger;
}

/** Connects and logs in, trying each of the domain's servers in turn. */
export async function connect(options: ConnectOptions): Promise<Session> {
  const { service, jid, timeoutMs } = options;
  const endpoints = service ? [endpointOf(service)] : await discoverEndpoints(domainOf(jid), timeoutMs);
  let first: Problem | undefined;
  for (const endpoint of endpoints) {
    try {
      return await connectTo(endpoint, options);
    } catch (error) {
      const problem = asProblem(error);
      if (problem instanceof LoginRefused || problem.needsPerson) throw problem;
      first ??= problem;
    }
  }
  throw first;
}

async function connectTo(endpoint: Endpoint, options: ConnectOptions): Promise<Session> {
  const { jid, resource, timeoutMs, log } = options;
  const domain = domainOf(jid);
  const server = `the chat server ${endpoint.host}:${endpoint.port}`;
  // Only the scheme counts here: hardenTransport supplies the address.
  const service = `${endpoint.directTls ? "xmpps" : "xmpp"}://${domain}`;
  const login = new Login(jid, options.credentials, server);
  const client = createClient({
    service,
    domain,
    resource,
    // Past the deadline below, which words the failure better.
    timeout: timeoutMs + 1_000,
    credentials: (authenticate, _offered, _fast, entity) => login.perform(authenticate, entity.isSecure()),
  });
  client.reconnect.stop();
  login.addMechanismsTo(client);
  configureAcks(client);
  if (log.isLevelEnabled("debug")) logWire(client, log);

  const session = new Session(client, jid, hardenTransport(client, endpoint, domain));
  const fail = (error: unknown): void =>
    session.destroy(
      fieldOf(error, "condition") === "system-shutdown"
        ? new ShutDown(`${server} is shutting down. If it does not come back, see that server's log.`)
        : networkProblem(error, server),
    );
  const closed = (): void =>
    fail(
      new Problem(
        client.jid
          ? `${server} closed the connection. If this lasts, see that server's log.`
          : `${server} hung up before the login was done. Check that the port suits xmpp.service (xmpps:// is direct TLS, xmpp:// is STARTTLS), and see that server's log.`,
      ),
    );
  client.on("error", fail).on("disconnect", closed).on("close", closed);
  client.prependListener("element", (element: Element) => {
    try {
      if (element.name.endsWith("features")) login.screen(element, client.isSecure());
    } catch (error) {
      fail(error);
    }
  });

  // Not client.start(), which leaves a promise to reject unheard when the stream fails to open.
  const getOnline = async (): Promise<void> => {
    const online = new Promise((resolve) => client.once("online", resolve));
    await client.connect(service);
    await Promise.race([client.open({ domain }).then(() => online), online]);
    // Stream management is asked for just after "online", and nothing may be written before that.
    await new Promise(setImmediate);
  };
  await withDeadline(session.whileUp(getOnline), timeoutMs, () => timedOut(server, timeoutMs)).catch(fail);
  session.signal.throwIfAborted();
  log.info({ jid, mechanism: login.mechanism }, "logged in to chat");
  return session;
}
