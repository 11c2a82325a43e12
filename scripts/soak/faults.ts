import type { Bot } from "../../test/world/bot.js";
import type { FaultyLink } from "../../test/world/faulty-link.js";
import type { Person } from "../../test/world/people/person.js";
import type { World } from "../../test/world/world.js";

export interface Scene {
  world: World;
  /** The process that this round's fault is aimed at. */
  bot: Bot;
  reader: Person;
  room: string;
  chatLink: FaultyLink;
  mailLink: FaultyLink;
}

export interface Fault {
  name: string;
  /** How often it is drawn, relative to the others. */
  weight: number;
  endsProcess?: true;
  /** Another process must take its work over. */
  needsTakeover?: true;
  /** What was on its way to the reader may then be in the archive only. */
  disconnectsReader?: true;
  /** Called once the mail has got through. */
  relent?(scene: Scene): unknown;
  strike(scene: Scene): unknown;
}

export const FAULTS: Fault[] = [
  {
    name: "SIGKILL",
    weight: 6,
    endsProcess: true,
    async strike({ bot }) {
      await bot.kill();
      bot.launch();
    },
  },
  {
    name: "chat server restarted",
    weight: 1,
    disconnectsReader: true,
    async strike({ world, reader, room }) {
      await world.xmpp.restart();
      await reader.join(room);
    },
  },
  { name: "mail server restarted", weight: 1, strike: ({ world }) => world.dovecot.restart() },
  { name: "chat link cut", weight: 3, strike: ({ chatLink }) => chatLink.cut() },
  { name: "mail link cut", weight: 2, strike: ({ mailLink }) => mailLink.cut() },
  { name: "chat link stalled", weight: 1, strike: ({ chatLink }) => chatLink.stall() },
  { name: "confirmations lost", weight: 2, strike: ({ chatLink }) => chatLink.stall("down") },
  { name: "mail link stalled", weight: 1, strike: ({ mailLink }) => mailLink.stall() },
  {
    name: "tokens expired",
    weight: 1,
    strike({ world, chatLink, mailLink }) {
      world.issuer.expireAll();
      chatLink.cut();
      mailLink.cut();
    },
  },
  {
    name: "kicked",
    weight: 2,
    async strike({ reader, room }) {
      // An owner cannot be kicked by another owner.
      const { element, from } = await reader.seesOnline(`${room}/mailbell`);
      const jid = element.getChild("x", "http://jabber.org/protocol/muc#user")?.getChild("item")?.attrs.jid;
      await reader.setAffiliation(room, jid.replace(/\/.*/, ""), "member");
      await reader.kick(room, from.slice(room.length + 1));
    },
  },
];

/** For several processes on PostgreSQL. The victim stays away until the others have done its work. */
export const CLUSTER_FAULTS: Fault[] = [
  {
    name: "process killed",
    weight: 4,
    endsProcess: true,
    needsTakeover: true,
    strike: ({ bot }) => bot.kill(),
    relent: ({ bot }) => bot.launch().ready(),
  },
  {
    name: "process paused",
    weight: 4,
    needsTakeover: true,
    strike: ({ bot }) => bot.signal("SIGSTOP"),
    relent: ({ bot }) => bot.signal("SIGCONT"),
  },
  {
    name: "database restarted",
    weight: 2,
    needsTakeover: true,
    strike: ({ world }) => world.postgres.restart(),
  },
  ...FAULTS,
];
