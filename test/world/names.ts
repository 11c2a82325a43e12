import { randomBytes } from "node:crypto";

export const HOST = "127.0.0.1";
export const DOMAIN = "localhost";
export const ROOM_SERVICE = "conference.localhost";
/** Of every account, chat and mail alike. Distinctive, so that a test can look for it in a log. */
export const PASSWORD = "tulipanvil843172";

export function unique(name: string): string {
  return `${name}-${randomBytes(4).toString("hex")}`;
}

export function localPart(address: string): string {
  return address.replace(/@.*/s, "");
}
