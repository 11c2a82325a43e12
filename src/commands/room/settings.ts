import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import { nearest } from "../../config/nearest.js";
import { chooseForRoom, declaredSettings } from "../../notify/rooms.js";
import type { Form } from "../../xmpp/data-form.js";
import { fetchForm, submitChanges } from "../../xmpp/muc/owner.js";
import { keyOf, planChange, settable, shown } from "../../xmpp/muc/settings.js";
import type { Session } from "../../xmpp/session.js";
import { audit, defineCommand, NeedsConfirmation, type Request } from "../command.js";
import { firstWord } from "../parse.js";
import { asOwner, roomMeant, WHICH_ROOM } from "./target.js";

const LONGEST_VALUE = 1_000;

export const roomConfig = defineCommand({
  name: "room config",
  usage: "room config",
  summary: "Show a room's settings",
  access: "admin",
  form: [WHICH_ROOM],
  run(request) {
    const [{ jid }] = roomMeant(request);
    return asOwner(request, jid, async (room, session) => {
      const lines = settable(await fetchForm(session, jid)).map(
        ([name, field]) => `${keyOf(name)}: ${shown(field)}${field.label && ` · ${excerpt(field.label)}`}`,
      );
      return [`⚙️ ${jid}`, `topic: ${excerpt(room.topic) || "(empty)"}`, ...lines].join("\n");
    });
  },
});

export const roomSet = defineCommand({
  name: "room set",
  usage: "room set KEY VALUE",
  summary: "Change one of a room's settings",
  access: "admin",
  form: [
    WHICH_ROOM,
    { name: "key", label: "Setting, such as name, topic, persistent or members-only" },
    { name: "value", label: "New value" },
    { name: "confirm", label: "Do it even if that exposes mail", type: "boolean", isOptional: true },
  ],
  run(request) {
    const [declared, rest] = roomMeant(request, 2);
    const { jid } = declared;
    const [word, text] = firstWord(rest);
    if (text === "" || text.length > LONGEST_VALUE) {
      throw new Problem(
        `Give a setting and a value of up to ${LONGEST_VALUE} characters, such as: name Support. "" is an empty one.`,
      );
    }
    const [key, value] = [keyOf(word), text.replace(/^["“„](.*)["”“]$/s, "$1")];
    return asOwner(request, jid, async (room, session) => {
      const result =
        key === "topic"
          ? await room.setTopic(value).then(() => excerpt(value))
          : await setField(request, session, jid, key, value);
      const over = declaredSettings(declared).get(key);
      await chooseForRoom(request.services, jid, (before) => ({
        ...before,
        settings: { ...before.settings, [key]: { value, over } },
      }));
      audit(request, "room set", { room: jid, key, value });
      const isHeld = key === "members-only" && result === "off" && !declared.allow_open;
      return `Set ${key} of ${jid} to ${result || "(empty)"}.${isHeld ? " Its mail is held back while anyone can enter, unless allow_open = true." : ""}`;
    });
  },
});

/** Returns the value as it is shown. */
async function setField(
  request: Request,
  session: Session,
  room: string,
  key: string,
  value: string,
): Promise<string> {
  const form = await fetchForm(session, room);
  const change = planChange(form, key, value);
  if (!change) throw unknownSetting(form, key);
  if (change.exposure && !request.confirmed) throw new NeedsConfirmation(`With that, ${change.exposure}.`);
  if (
    change.isNeeded &&
    planChange(await submitChanges(session, room, form, [change]), key, value)?.isNeeded
  ) {
    throw new Problem(`The server took the change to "${key}", but did not apply it.`);
  }
  return shown(change.field);
}

function unknownSetting(form: Form, key: string): Problem {
  if (/secret|password/.test(key))
    return new Problem("I cannot enter a room that has a password. Keep it members-only instead.");
  const meant = nearest(key, ["topic", ...settable(form).map(([name]) => keyOf(name))]);
  return new Problem(
    `This room has no setting "${excerpt(key)}". ${meant ? `Did you mean "${meant}"?` : '"room config" lists them.'}`,
  );
}
