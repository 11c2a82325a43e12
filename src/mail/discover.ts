// Finds an address's servers: a known provider, by its domain or its MX; else RFC 6186 and RFC 8314.
import type { Resolver } from "node:dns/promises";
import { PROVIDERS, type Provider, providerOf } from "../config/providers.js";

export interface Servers {
  readonly provider?: Provider;
  readonly url: string | undefined;
  readonly smtp: string | undefined;
  /** DNS is not authenticated, so a server outside the address's domain needs a person's word (RFC 6186 §6). */
  readonly needsConfirming: boolean;
}

export async function discoverServers(
  address: string,
  dns: Pick<Resolver, "resolveMx" | "resolveSrv">,
): Promise<Servers> {
  const domain = address.slice(address.lastIndexOf("@") + 1);
  const hostedBy = async (): Promise<Provider | undefined> => {
    const [best] = (await dns.resolveMx(domain).catch(() => [])).sort((a, b) => a.priority - b.priority);
    return PROVIDERS.find(({ mx }) => mx?.some((ending) => best?.exchange.toLowerCase().endsWith(ending)));
  };
  const provider = providerOf(address) ?? (await hostedBy());
  if (provider)
    return { provider, url: `imaps://${provider.imap}:993`, smtp: provider.smtp, needsConfirming: false };

  const lookUp = async (service: string, scheme: string): Promise<string | undefined> => {
    const records = await dns.resolveSrv(`_${service}._tcp.${domain}`).catch(() => []);
    const [best] = records
      .filter(({ name }) => /^\w[\w.-]*$/.test(name))
      .sort((a, b) => a.priority - b.priority || b.weight - a.weight);
    return best && `${scheme}://${best.name.toLowerCase()}:${best.port}`;
  };
  const [imaps, imap, smtps, smtp] = await Promise.all([
    lookUp("imaps", "imaps"),
    lookUp("imap", "imap"),
    lookUp("submissions", "smtps"),
    lookUp("submission", "smtp"),
  ]);
  const found = { url: imaps ?? imap, smtp: smtps ?? smtp };
  const isForeign = (url: string | undefined): boolean =>
    url !== undefined && !`.${new URL(url).hostname}`.endsWith(`.${domain}`);
  return { ...found, needsConfirming: Object.values(found).some(isForeign) };
}
