// RFC 6120 §3.2 and XEP-0368: where a domain's chat server listens.
import type { SrvRecord } from "node:dns";
import { Resolver } from "node:dns/promises";

export interface Endpoint {
  readonly host: string;
  readonly port: number;
  readonly directTls: boolean;
  /** The host came from the configuration, not from DNS, so a certificate may name it instead of the domain. */
  readonly configured: boolean;
}

export function endpointOf(service: string): Endpoint {
  const { protocol, hostname, port } = new URL(service);
  const directTls = protocol === "xmpps:";
  const host = hostname.replace(/^\[|\]$/g, "");
  return { host, port: Number(port) || (directTls ? 5223 : 5222), directTls, configured: true };
}

/** Best first. Without SRV records it is the domain itself. */
export async function discoverEndpoints(
  domain: string,
  timeoutMs: number,
  resolver: Pick<Resolver, "resolveSrv"> = new Resolver({ timeout: Math.ceil(timeoutMs / 3), tries: 2 }),
): Promise<Endpoint[]> {
  async function lookUp(service: string, directTls: boolean): Promise<(SrvRecord & Endpoint)[]> {
    const records = await resolver.resolveSrv(`_${service}._tcp.${domain}`).catch(() => []);
    return records.map((record) => ({ ...record, host: record.name, directTls, configured: false }));
  }
  const found = (await Promise.all([lookUp("xmpps-client", true), lookUp("xmpp-client", false)]))
    .flat()
    .filter(({ host }) => host !== "" && host !== ".")
    .sort((a, b) => a.priority - b.priority || b.weight - a.weight);
  return found.length > 0 ? found : [{ host: domain, port: 5222, directTls: false, configured: false }];
}
