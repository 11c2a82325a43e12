import { setTimeout as sleep } from "node:timers/promises";
import { now } from "../../test/world/waiting.js";
import type { World } from "../../test/world/world.js";
import { baseline, type Contestant, mailbell, PATIENT } from "./contestants.js";
import type { Row } from "./figures.js";

const MAILS = 1000;
/** A first start publishes keys and an avatar, which uses up the rate limit's allowance for this long. */
const REST_MS = 8_000;

async function secondsForBurst({ inbox, team }: Contestant): Promise<number> {
  const mails = Array.from({ length: MAILS }, (_, index) => ({
    subject: `Order ${index + 1}.`,
    text: "Your order has shipped, and should reach you within two days. ".repeat(4),
  }));
  const startedAt = now();
  await inbox.receive(mails);
  const { at } = await team.seesMessage(`Order ${MAILS}.`, PATIENT);
  const listed = team.messages.flatMap(({ body }) => body.match(/Order \d+\./g) ?? []).length;
  if (listed !== MAILS) throw new Error(`${listed} mails were listed.`);
  return (at - startedAt) / 1000;
}

export async function burst(world: World): Promise<Row[]> {
  const ours = await mailbell(world, { settings: { max_burst: 0 } });
  await sleep(REST_MS);
  let value = 0;
  const bursting = secondsForBurst(ours).then((seconds) => {
    value = seconds;
  });
  const waits = [];
  while (value === 0) {
    await sleep(2000);
    const askedAt = now();
    await ours.team.say("!help more");
    waits.push(((await ours.team.seesMessage("last list", PATIENT)).at - askedAt) / 1000);
  }
  await bursting;
  const theirs = await baseline(world);
  await sleep(REST_MS);
  const reference = await secondsForBurst(theirs);
  return [
    {
      what: "1,000 mails, rate-limited",
      unit: "s",
      value,
      against: "baseline",
      reference,
      limit: reference / 5,
    },
    {
      what: "Slowest answer meanwhile",
      unit: "s",
      value: Math.max(...waits),
      against: "the burst",
      reference: value,
      limit: 2,
    },
  ];
}
