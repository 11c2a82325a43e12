import type { FlowOptions, Flows } from "./flows.js";

/** Loads only the library that this issuer needs. */
export async function flowsFor(options: FlowOptions): Promise<Flows> {
  const { issuer } = options.client;
  return issuer
    ? (await import("./openid.js")).openidFlows(issuer, options)
    : (await import("./google.js")).googleFlows(options);
}
