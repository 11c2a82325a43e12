import { Problem } from "../common/problem.js";
import * as value from "../config/values.js";
import { readDevices, setTrust } from "../store/devices.js";
import { Store } from "../store/store.js";
import { configFrom } from "./options.js";

/** The way back for an admin who has lost every verified device, and has no other admin to ask. */
export async function resetTrust(address: string, options: { config?: string }): Promise<number> {
  const jid = value.jid.safeParse(address).data ?? address;
  const store = await Store.open(await configFrom(options), { guest: true });
  await store
    .transaction(async (tx) => {
      if ((await readDevices(tx, [jid])).length === 0)
        throw new Problem(`The bot knows no OMEMO device of ${JSON.stringify(jid)}. Check the address.`);
      await setTrust(tx, jid, undefined, "blind");
    })
    .finally(() => store.close());
  console.log(`All devices of ${jid} are trusted blindly again.`);
  return 0;
}
