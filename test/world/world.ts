import { once } from "node:events";
import { readFileSync } from "node:fs";
import { get } from "node:https";
import { buffer } from "node:stream/consumers";
import { makeCertificates } from "./certificates.js";
import { Inbox } from "./inbox.js";
import { TokenIssuer } from "./issuer.js";
import { DOMAIN, HOST, PASSWORD, ROOM_SERVICE } from "./names.js";
import { type Settings, type WorldOptions, withDefaults } from "./options.js";
import { Clients, type Login } from "./people/clients.js";
import { Person } from "./people/person.js";
import { leasePorts, type PortLease, type Ports } from "./ports.js";
import { Relay } from "./relay.js";
import { Sandbox } from "./sandbox.js";
import { Dovecot } from "./servers/dovecot.js";
import { Ejabberd } from "./servers/ejabberd.js";
import { Postgres } from "./servers/postgres.js";
import { Prosody } from "./servers/prosody.js";
import type { XmppServer } from "./servers/server.js";

const SCHEMES = ["xmpp", "xmpps", "imap", "imaps", "smtp", "smtps", "pop3", "pop3s"] as const;

/** An XMPP server, Dovecot and a token issuer: unprivileged, on loopback, in a temporary folder. */
export class World {
  readonly sandbox = new Sandbox();
  /** The path of the CA certificate that vouches for every server here. */
  readonly ca = this.sandbox.path("ca.pem");
  readonly ports: Ports;
  /** Those that end in "s" use direct TLS, the others STARTTLS. */
  readonly urls: Record<(typeof SCHEMES)[number], string>;
  readonly issuer: TokenIssuer;
  readonly dovecot: Dovecot;
  readonly postgres: Postgres;
  readonly relay: Relay;
  readonly #xmpp: XmppServer | undefined;
  readonly #people = new Map<string, Person>();
  #clients: Clients | undefined;

  static async start(options: WorldOptions): Promise<World> {
    const world = new World(withDefaults(options), await leasePorts());
    try {
      await Promise.all([makeCertificates(world.sandbox), world.issuer.start(), world.relay.start()]);
      await Promise.all([world.dovecot.start(), world.#xmpp?.start()]);
      return world;
    } catch (error) {
      await world.stop();
      throw error;
    }
  }

  private constructor(
    readonly settings: Settings,
    private readonly lease: PortLease,
  ) {
    this.ports = lease.ports;
    const urls = SCHEMES.map((scheme) => [scheme, `${scheme}://${HOST}:${this.ports[scheme]}`]);
    this.urls = Object.fromEntries(urls);
    this.relay = new Relay(this.ports.relay);
    this.issuer = new TokenIssuer(this.ports.issuer);
    this.dovecot = new Dovecot(this);
    this.postgres = new Postgres(this);
    if (settings.xmpp) {
      this.#xmpp = settings.xmpp === "ejabberd" ? new Ejabberd(this) : new Prosody(this);
      this.#xmpp.afterStart = () => Promise.all([...this.#people.values()].map((one) => one.comeBack()));
    }
  }

  /** When it is started again, people log back in; they do not rejoin their rooms. */
  get xmpp(): XmppServer {
    if (!this.#xmpp) throw new Error("This world has no XMPP server.");
    return this.#xmpp;
  }

  /** The XMPP server, for what only ejabberd has: its admin API and its password grant. */
  get ejabberd(): Ejabberd {
    if (!(this.#xmpp instanceof Ejabberd)) throw new Error("This world does not run ejabberd.");
    return this.#xmpp;
  }

  /** Creates an XMPP account and returns its JID. */
  async addUser(name: string, password = PASSWORD): Promise<string> {
    await this.xmpp.addUser(name, password);
    return `${name}@${DOMAIN}`;
  }

  /** Creates an account and logs its owner in. */
  async person(name: string): Promise<Person> {
    if (this.#people.has(name)) throw new Error(`There already is a person called ${name}.`);
    this.#clients ??= new Clients(this.sandbox, this.ports.xmpps);
    const jid = await this.addUser(name);
    const person = new Person(jid, this.#clients, () => this.#loginFor(jid));
    this.#people.set(name, person);
    await person.goOnline();
    return person;
  }

  /** Fetches from a server here. */
  async download(url: string): Promise<Buffer> {
    if (new URL(url).hostname !== HOST) throw new Error(`${url} is not on ${HOST}.`);
    const [response] = await once(get(url, { ca: readFileSync(this.ca), agent: false }), "response");
    return buffer(response);
  }

  /** The JID of a room, which need not exist. */
  room(name: string): string {
    return `${name}@${ROOM_SERVICE}`;
  }

  /** Every address has a mail account. */
  inbox(address: string): Inbox {
    return new Inbox(address, this.ports, this.dovecot);
  }

  /** Ends every process, bots and people too, and removes the folder. */
  async stop(): Promise<void> {
    await this.sandbox.close();
    await this.issuer.stop();
    this.relay.stop();
    this.lease.release();
  }

  // PLAIN where it is offered: SCRAM is slow in Python, and tokens would clutter the issuer's record.
  #loginFor(jid: string): Login {
    const offered = this.settings.mechanisms;
    const mechanism = offered.includes("PLAIN") ? "PLAIN" : (offered[0] ?? "PLAIN");
    return { mechanism, password: PASSWORD, token: this.issuer.issue(jid) };
  }
}
