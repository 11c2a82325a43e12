import { changePreferences, type Preferences } from "../../store/preferences.js";
import { audit, type Request } from "../command.js";

export const OFF = /^(?:off|no|none|never|stop)$/;

/** Changes the conversation's preferences, and returns them as they are then. */
export async function choose(request: Request, changes: Preferences): Promise<Preferences> {
  const { services, conversation } = request;
  await services.store.transaction((tx) => changePreferences(tx, conversation.jid, changes));
  audit(request, "preferences", { changed: Object.keys(changes) });
  return conversation.preferences();
}
