import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import tls from "node:tls";
import { client as createClient } from "@xmpp/client";
import { expect, vi } from "vitest";
import { endpointOf } from "../../src/xmpp/endpoints.js";
import { hardenTransport } from "../../src/xmpp/transport.js";
import { testOn } from "../world/fixtures.js";
import { DOMAIN } from "../world/names.js";
import { PATIENCE_MS } from "../world/waiting.js";

testOn("prosody")("giving up just as STARTTLS ends raises nothing", async ({ world, onTestFinished }) => {
  const client = createClient({ service: world.urls.xmpp, domain: DOMAIN, timeout: PATIENCE_MS });
  client.on("error", () => {}).reconnect.stop();
  const giveUp = hardenTransport(client, endpointOf(world.urls.xmpp), DOMAIN);
  const uncaught = vi.fn();
  const { connect } = tls;
  const spy = vi.spyOn(tls, "connect").mockImplementation((options) =>
    // The library takes up the new socket by a timer like this one, which is set after it.
    connect({ ...options, ca: readFileSync(world.ca) }).once("secureConnect", () => setTimeout(giveUp, 1)),
  );
  process.on("uncaughtExceptionMonitor", uncaught);
  onTestFinished(() => {
    process.off("uncaughtExceptionMonitor", uncaught);
    spy.mockRestore();
  });

  await client.connect(world.urls.xmpp);
  await Promise.all([once(client, "error"), client.open({ domain: DOMAIN })]);
  await setImmediate();
  expect(spy.mock.results[0].value.authorized).toBe(true);
  expect(uncaught).not.toHaveBeenCalled();
});
