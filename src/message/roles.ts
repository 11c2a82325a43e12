// Sorts a mail's parts into its body, the files a person would count, and plumbing.
import type { Part } from "./structure.js";

/** One text part, several in a row, or versions of the same text with the preferred one first. */
export type Body =
  { readonly part: Part } | { readonly sequence: readonly Body[] } | { readonly versions: readonly Body[] };

export interface Roles {
  readonly body: Body;
  readonly files: readonly Part[];
}

const TEXT_TYPES = new Set(["text/plain", "text/html", "text/enriched", "text/richtext"]);
const PLUMBING =
  /^(?:application\/(?:(?:x-)?pkcs7-signature|pgp-signature|pgp-encrypted)|message\/(?:global-)?(?:delivery-status|disposition-notification|feedback-report)|message\/global-headers|text\/rfc822-headers)$/;

export function rolesOf(root: Part): Roles {
  const files: Part[] = [];
  let isFirstLeaf = true;

  function sort(part: Part, parent?: Part): Body {
    if (part.children.length > 0) {
      const bodies = part.children.map((child) => sort(child, part));
      // Plain text is the quickest to read; among the rest, the last is the best (RFC 2046 §5.1.4).
      return part.type === "multipart/alternative"
        ? { versions: bodies.toReversed().sort((a, b) => Number(isPlain(b)) - Number(isPlain(a))) }
        : { sequence: bodies };
    }
    // Some programs give the body itself a file name.
    const mayBeNamed = isFirstLeaf || parent?.type === "multipart/alternative";
    isFirstLeaf = false;
    if (isText(part) && (mayBeNamed || part.fileName === "") && !isResource(part, parent)) return { part };
    if (isFile(part, parent)) files.push(part);
    return { sequence: [] };
  }

  return { body: sort(root), files };
}

function isPlain(body: Body): boolean {
  return "part" in body && body.part.type === "text/plain";
}

function isText(part: Part): boolean {
  return TEXT_TYPES.has(part.type) && part.disposition !== "attachment";
}

/** Something that an HTML body draws itself with, such as a logo. */
function isResource(part: Part, parent?: Part): boolean {
  return (
    parent?.type === "multipart/related" &&
    part !== parent.children[0] &&
    part.disposition !== "attachment" &&
    (part.header.has("content-id") || part.header.has("content-location")) &&
    (part.fileName === "" || part.type.startsWith("image/") || part.type === "application/octet-stream")
  );
}

function isFile(part: Part, parent?: Part): boolean {
  if (PLUMBING.test(part.type) || isResource(part, parent)) return false;
  if (parent?.type === "multipart/appledouble") return part.type !== "application/applefile";
  if (part.fileName !== "") return true;
  // Without a name, these are another version of the body, and the mail that a report returns.
  return part.size > 0 && parent?.type !== "multipart/alternative" && parent?.type !== "multipart/report";
}
