import { capitalised } from "../common/wording.js";
import { expectsEncryption, recipientsOf, Unencryptable } from "../notify/omemo/recipients.js";
import { splitText } from "../notify/split.js";
import { queueTexts } from "../store/outbox.js";
import type { Answer, Command, Request } from "./command.js";

/** Queues an answer. One that holds nothing of any mail also gets out while the outbox is stuck. */
export async function sendAnswer(
  { services, conversation, device }: Pick<Request, "services" | "conversation" | "device">,
  command: Command | undefined,
  answer: Answer,
): Promise<void> {
  const { store, chat, health } = services;
  const { destination } = conversation;
  const encryptFor = device && { jid: device.jid, id: device.id };
  const texts = [answer]
    .flat()
    .flatMap((text) => (typeof text === "string" ? splitText(text).map((body) => ({ body })) : [text]))
    .map((content) => ({ ...content, encryptFor }));
  const isHarmless = command?.access === "known" || command?.access === "admin";
  // The command itself has opened the room, and so stopped its outbox.
  const mustBypass = isHarmless && (await chat.link?.rooms.get(destination.to)?.isExposed());
  const sayNow = (): void => {
    if (mustBypass || chat.canReach(destination))
      for (const { body } of texts) chat.sayNow(destination, body);
  };
  if (mustBypass) return sayNow();

  const preferences = await conversation.preferences().catch(() => undefined);
  const isEncrypted = !preferences || expectsEncryption(preferences);
  const obstacle =
    isEncrypted && !device && (await recipientsOf(services, destination).catch((error: unknown) => error));
  if (obstacle instanceof Unencryptable) {
    if (isHarmless) return sayNow();
    // The first time, the courier says so itself.
    if (health.outageOf({ kind: "delivery", name: destination.to }))
      chat.sayNow(destination, `🔒 ${capitalised(obstacle.message)}`);
  }
  await store
    .transaction((tx) => queueTexts(tx, destination.to, texts))
    .catch(() => {
      if (isHarmless || !(isEncrypted || device)) sayNow();
    });
}
