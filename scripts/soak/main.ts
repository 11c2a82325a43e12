// `npm run soak [-- --server NAME --mails N --faults N --seed N --encrypted --processes N]`
import { parseArgs } from "node:util";
import { xmppServers } from "../../test/world/options.js";
import { World } from "../../test/world/world.js";
import { median } from "../bench/figures.js";
import { soak } from "./soak.js";

const MOST_GROWTH = 1.1;
const LONGEST_TAKEOVER_SECONDS = 15;

const { values } = parseArgs({
  options: {
    server: { type: "string" },
    mails: { type: "string", default: "10000" },
    faults: { type: "string", default: "200" },
    encrypted: { type: "boolean", default: false },
    processes: { type: "string", default: "1" },
    seed: { type: "string", default: "1" },
  },
});
const plan = {
  mails: Number(values.mails),
  faults: Number(values.faults),
  seed: Number(values.seed),
  encrypted: values.encrypted,
  processes: Number(values.processes),
};
const servers = xmppServers.filter((name) => name === (values.server ?? name));
if (servers.length === 0 || !(plan.faults > 0 && plan.mails > plan.faults && plan.seed > 0)) {
  console.error(
    `--server is ${xmppServers.join(" or ")}; the rest are numbers, with more mails than faults.`,
  );
  process.exit(2);
}

let failed = false;
for (const xmpp of servers) {
  const world = await World.start({ xmpp });
  try {
    const { room, direct, repeatedAtShutdown, faults, memoryMb, slowestTakeoverSeconds } = await soak(
      world,
      plan,
      (text) => console.error(`${xmpp} ${text}`),
    );
    // The first third is warm-up.
    const third = Math.ceil(memoryMb.length / 3);
    const [middle, end] = [median(memoryMb.slice(third, 2 * third)), median(memoryMb.slice(-third))];
    console.log(
      JSON.stringify({
        xmpp,
        ...plan,
        room,
        direct,
        repeatedAtShutdown,
        slowestTakeoverSeconds,
        memoryMb: { middle, end },
        struck: faults,
      }),
    );
    failed ||=
      [room, direct].flatMap(Object.values).some((count) => count !== 0) ||
      end > middle * MOST_GROWTH ||
      slowestTakeoverSeconds > LONGEST_TAKEOVER_SECONDS;
  } finally {
    await world.stop();
  }
}
process.exit(failed ? 1 : 0);
