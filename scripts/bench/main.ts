// `npm run bench [-- NAME...]`: Mailbell and the baseline side by side, on ejabberd and Dovecot.
import { World } from "../../test/world/world.js";
import { burst } from "./burst.js";
import { format, type Row } from "./figures.js";
import { largeFolder } from "./large-folder.js";
import { largeMail, ordinaryMail } from "./latency.js";
import { growth, manyMailboxes } from "./many.js";

const BENCHMARKS: Record<string, (world: World) => Promise<Row[]>> = {
  latency: ordinaryMail,
  "large-mail": largeMail,
  burst,
  "large-folder": largeFolder,
  many: manyMailboxes,
  growth,
};

const chosen = process.argv.slice(2);
if (chosen.some((name) => !BENCHMARKS[name])) {
  console.error(`Choose from ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}

console.log("| Measure | Mailbell | Against | Ratio | Target |\n| --- | --- | --- | --- | --- |");
for (const [name, run] of Object.entries(BENCHMARKS)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  const world = await World.start({ xmpp: "ejabberd", shaped: name === "burst" });
  try {
    for (const row of await run(world)) console.log(format(row));
  } finally {
    await world.stop();
  }
}
process.exit(0);
