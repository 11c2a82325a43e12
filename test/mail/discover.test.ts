import { expect, test } from "vitest";
import { discoverServers } from "../../src/mail/discover.js";

function dns(mx: string, srv: Record<string, string> = {}) {
  return {
    resolveMx: async () => [{ exchange: mx, priority: 10 }],
    resolveSrv: async (name: string) => {
      const [host = "", port] = srv[name]?.split(":") ?? [];
      return [{ name: host, port: Number(port), priority: 0, weight: 0 }];
    },
  };
}

test.each([
  ["a@gmail.com", "", "Gmail"],
  ["a@firm.example", "ASPMX.L.GOOGLE.COM", "Gmail"],
  ["a@firm.example", "firm-example.mail.protection.outlook.com", "Microsoft 365"],
  ["a@firm.example", "mx.notgoogle.com", undefined],
])("%s with MX %s is at %s", async (address, mx, name) => {
  expect((await discoverServers(address, dns(mx))).provider?.name).toBe(name);
});

test.each([
  ["mail.firm.example", false],
  ["mail.otherfirm.example", true],
])("SRV records that name %s need confirming: %s", async (host, needsConfirming) => {
  const records = {
    "_imaps._tcp.firm.example": `${host}:993`,
    "_submission._tcp.firm.example": `${host}:587`,
  };
  expect(await discoverServers("a@firm.example", dns("mx.firm.example", records))).toEqual({
    url: `imaps://${host}:993`,
    smtp: `smtp://${host}:587`,
    needsConfirming,
  });
});
