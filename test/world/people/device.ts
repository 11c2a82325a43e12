import { type Element, parse, createElement as xml } from "ltx";
import { unique } from "../names.js";
import type { Chat } from "./chat.js";
import type { Client } from "./client.js";
import type { Message } from "./stanzas.js";

const NS = "eu.siacs.conversations.axolotl";

export function isEncrypted({ element }: Message): boolean {
  return element.getChild("encrypted", NS) !== undefined;
}

/** A person's OMEMO device, which is python-omemo's, for talking to the bot. */
export class Device {
  fingerprint = "";
  readonly #name = unique("device");
  /** A message can be decrypted only once, so a second copy of it is looked up here. */
  readonly #read = new Map<string, Promise<string>>();
  #last: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly client: Client,
    private readonly bot: string,
  ) {}

  /** Publishes a new device. The first one of a client decrypts all that it receives, unless it is `manual`. */
  static async of(client: Client, bot: string, { manual = false } = {}): Promise<Device> {
    const device = new Device(client, bot);
    if (!manual) client.decrypt ??= (message) => device.decrypt(message);
    device.fingerprint = await device.#call("create");
    return device;
  }

  /** What cannot be decrypted gives "FAILED" and the reason. */
  async decrypt(message: Message): Promise<string> {
    const encrypted = message.element.getChild("encrypted", NS)?.toString();
    if (!encrypted || message.id?.startsWith("said-by")) return message.body;
    const key = message.element.getChild("encrypted")?.getChild("header")?.getChildText("iv") ?? "";
    const text = this.#read.get(key) ?? this.#call("decrypt", this.bot, encrypted);
    this.#read.set(key, text);
    return text;
  }

  async encrypt(text: string): Promise<Element> {
    return parse(await this.#call("encrypt", this.bot, text));
  }

  async asks(chat: Chat, text: string): Promise<string> {
    return chat.asks("(encrypted)", undefined, await this.encrypt(text));
  }

  async say(chat: Chat, text: string): Promise<void> {
    await chat.say("(encrypted)", await this.encrypt(text));
  }

  fingerprintOfBot(): Promise<string> {
    return this.#call("fingerprint_of", this.bot);
  }

  /** Takes every device off the account's list. */
  async withdrawAll(): Promise<void> {
    const item = xml("item", { id: "current" }, xml("list", { xmlns: NS }));
    const publish = xml("publish", { node: `${NS}.devicelist` }, item);
    await this.client.iq(
      xml("iq", { type: "set" }, xml("pubsub", { xmlns: "http://jabber.org/protocol/pubsub" }, publish)),
    );
  }

  /** One at a time, as the library expects. */
  async #call(method: string, ...args: string[]): Promise<string> {
    const running = this.#last.then(() => this.client.run({ do: "omemo", device: this.#name, method, args }));
    this.#last = running.catch(() => undefined);
    const result = await running;
    if (method !== "decrypt" && result.startsWith("FAILED"))
      throw new Error(`The device's ${method} ${result}`);
    return result;
  }
}
