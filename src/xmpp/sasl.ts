// RFC 6120 §6, with ejabberd's X-OAUTH2 and RFC 7628's OAUTHBEARER.
import { randomUUID } from "node:crypto";
import { type Client, xml } from "@xmpp/client";
import type { Credentials } from "../auth/credentials.js";
import { LoginRefused } from "../auth/login-gate.js";
import { fieldOf, Problem } from "../common/problem.js";
import type { Element, SaslMechanism } from "./library.js";
import { domainOf } from "./stanza.js";

const NS_SASL = "urn:ietf:params:xml:ns:xmpp-sasl";
const NS_SASL2 = "urn:xmpp:sasl:2";
const PREFERRED = { token: ["X-OAUTH2", "OAUTHBEARER"], password: ["SCRAM-SHA-1", "PLAIN"] };

type Authenticate = (
  login: { username: string; password: string },
  name: string,
  agent: Element,
) => Promise<void>;

/** The library's base64 takes Latin-1 only, so UTF-8 goes through it byte by byte. */
function asBytes(text: string): string {
  return Buffer.from(text).toString("latin1");
}

class XOAuth2 implements SaslMechanism {
  readonly name = "X-OAUTH2";
  readonly clientFirst = true;

  response({ username, password }: { username: string; password: string }): string {
    return asBytes(`\0${username}\0${password}`);
  }

  challenge(): void {}
}

function oauthBearerFor(jid: string): new () => SaslMechanism {
  return class implements SaslMechanism {
    readonly name = "OAUTHBEARER";
    readonly clientFirst = true;
    #refused = false;

    response({ password }: { password: string }): string {
      const identity = jid.replaceAll("=", "=3D").replaceAll(",", "=2C");
      return this.#refused ? "\x01" : asBytes(`n,a=${identity},\x01auth=Bearer ${password}\x01\x01`);
    }

    /** A challenge carries an error, which must be acknowledged before the failure comes (§3.2.3). */
    challenge(): void {
      this.#refused = true;
    }
  };
}

/** One login, on one connection. */
export class Login {
  readonly #jid: string;
  readonly #credentials: Credentials;
  readonly #server: string;
  mechanism = "";

  constructor(jid: string, credentials: Credentials, server: string) {
    this.#jid = jid;
    this.#credentials = credentials;
    this.#server = server;
  }

  addMechanismsTo(client: Client): void {
    client.saslFactory.use("X-OAUTH2", XOAuth2);
    client.saslFactory.use("OAUTHBEARER", oauthBearerFor(this.#jid));
  }

  /** Sees the stream's features before the library does, and throws if no safe login can follow. */
  screen(features: Element, secure: boolean): void {
    if (!secure) {
      if (features.getChild("starttls")) return;
      throw new Problem(
        `${this.#server} offers no STARTTLS, so no credential was sent. Turn TLS on there, or use its xmpps:// port.`,
      );
    }
    const classic = features.getChild("mechanisms", NS_SASL);
    // The library prefers SASL2 even when only classic SASL has the mechanism that is needed.
    if (classic) features.remove("authentication", NS_SASL2);
    const list = classic ?? features.getChild("authentication", NS_SASL2);
    if (list) this.mechanism = this.#choose(list.getChildren("mechanism").map((offer) => offer.text()));
  }

  async perform(authenticate: Authenticate, secure: boolean): Promise<void> {
    if (!secure) throw new Problem(`the link to ${this.#server} has no TLS, so no credential was sent.`);
    const username = this.#jid.slice(0, -domainOf(this.#jid).length - 1);
    const password = await this.#credentials.secret();
    const login =
      this.mechanism === "PLAIN"
        ? { username: asBytes(username), password: asBytes(password) }
        : { username, password };
    try {
      await authenticate(login, this.mechanism, xml("user-agent", { id: randomUUID() }));
    } catch (error) {
      const condition = fieldOf(error, "condition");
      if (fieldOf(error, "name") !== "SASLError" || condition === "temporary-auth-failure") throw error;
      const { kind, key } = this.#credentials;
      throw new LoginRefused(
        `${this.#server} refused the ${kind} of ${this.#jid} (${this.mechanism}: ${condition}). Check xmpp.jid and xmpp.${key}.`,
      );
    }
  }

  #choose(offered: readonly string[]): string {
    const { kind } = this.#credentials;
    const chosen = PREFERRED[kind].find((name) => offered.includes(name));
    if (chosen) return chosen;
    const remedy =
      kind === "token"
        ? "In ejabberd, take X-OAUTH2 out of disable_sasl_mechanisms; or remove xmpp.oauth and set xmpp.password."
        : "Turn one of those on, or set xmpp.oauth.";
    throw new Problem(
      `${this.#server} offers neither ${PREFERRED[kind].join(" nor ")}, only ${offered.join(", ")}. ${remedy}`,
    );
  }
}
