import type { Config } from "../config/schema.js";
import type { RoomPlan } from "../xmpp/muc/set-up.js";

export function roomPlans({ room, admins }: Config): RoomPlan[] {
  return room.map((each) => ({ ...each, owners: admins, allowOpen: each.allow_open }));
}
