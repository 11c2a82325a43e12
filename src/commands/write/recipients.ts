import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import { isMailAddress } from "../../message/address-book.js";
import type { Address } from "../../message/summary.js";
import { person } from "../../notify/people.js";
import { folded } from "../../store/contacts.js";
import { plain } from "../parse.js";

export const MOST_RECIPIENTS = 50;
const MOST_CHOICES = 8;
const LONGEST_NAME_WORDS = 4;
const WITH_ADDRESS = /^["“]?([^<>@"”]{0,100}?)["”]? ?<([^<>\s]+)>/;
const IN_QUOTES = /^["“„]([^"“”]{1,100})["“”]/;

export type LookUp = (text: string, limit: number) => Promise<Address[]>;

/** Reads addresses and contacts' names, with commas between them, off the start of a line. */
export async function takeRecipients(
  line: string,
  lookUp: LookUp,
): Promise<[recipients: Address[], rest: string]> {
  const recipients: Address[] = [];
  let rest = line
    .replace(/\s+/g, " ")
    .trim()
    .replace(/^to:? /i, "");
  do {
    rest = rest.replace(/^[,; ]+/, "");
    if (rest === "") throw new Problem("To whom? Give an address or a contact's name.");
    const [recipient, length] = await takeOne(rest, lookUp);
    if (recipients.push(recipient) > MOST_RECIPIENTS)
      throw new Problem(`That is over ${MOST_RECIPIENTS} recipients. Name fewer.`);
    rest = rest.slice(length).trimStart();
  } while (/^[,;] ?\S/.test(rest));
  return [recipients, rest];
}

async function takeOne(text: string, lookUp: LookUp): Promise<[Address, length: number]> {
  const [word = ""] = /^[^ ,;]+/.exec(text) ?? [];
  const [written = word, name = "", address = word.replace(/^mailto:|\.$/g, "")] =
    (!word.includes("@") && WITH_ADDRESS.exec(text)) || [];
  if (address.includes("@")) {
    const bare = address.replace(/^<|>$/g, "");
    if (!isMailAddress(bare)) throw new Problem(`"${excerpt(bare)}" is not a mail address.`);
    return [{ name, address: bare }, written.length];
  }
  const [inQuotes, quotedName] = IN_QUOTES.exec(text) ?? [];
  if (inQuotes && quotedName) return [await contactCalled(quotedName, lookUp), inQuotes.length];

  const words = (text.split(/[,;]/, 1)[0] ?? "").split(" ");
  for (let count = Math.min(words.length, LONGEST_NAME_WORDS); count > 1; count--) {
    const fullName = words.slice(0, count).join(" ");
    const found = await lookUp(plain(fullName), MOST_CHOICES);
    if (found.some((contact) => isCalled(contact, fullName)))
      return [await contactCalled(fullName, lookUp), fullName.length];
  }
  return [await contactCalled(word, lookUp), word.length];
}

function isCalled({ name }: Address, text: string): boolean {
  return folded(plain(name)) === folded(plain(text));
}

async function contactCalled(text: string, lookUp: LookUp): Promise<Address> {
  const found = plain(text) ? await lookUp(plain(text), 1000) : [];
  // "Ann" is not Joanna, and "Ann Berg" is not Ann Bergman while there is an Ann Berg.
  const startsWord = ({ name, address }: Address): boolean =>
    ` ${folded(`${name} ${address}`)}`.includes(` ${folded(plain(text)).split(" ")[0]}`);
  const exact = found.filter((contact) => text.includes(" ") && isCalled(contact, text));
  const [first, ...others] = exact.length > 0 ? exact : found.filter(startsWord);
  if (!first) throw new Problem(`I know no contact "${excerpt(text)}". Give the mail address.`);
  if (others.length === 0) return first;
  const choices = [first, ...others].slice(0, MOST_CHOICES).map((contact) => `👤 ${person(contact)}`);
  throw new Problem(
    [`"${excerpt(text)}" could be several people. Say it again with one address:`, ...choices].join("\n"),
  );
}
