// Sorts a mail's parts into its body, the files a person would count, and plumbing.
import { isOpaque } from "./containers/smime.js";
import type { Part } from "./structure.js";

/** One text part, several in a row, or versions of the same text with the preferred one first. */
export type Body =
  { readonly part: Part } | { readonly sequence: readonly Body[] } | { readonly versions: readonly Body[] };

export interface Roles {
  readonly body: Body;
  readonly files: readonly Part[];
  /** Those of the files that are no files if the HTML draws them. */
  readonly maybeLogos: readonly Part[];
}

/** Before decoding. A larger picture in the text is a photo or a screenshot, which people do count. */
const LARGEST_LOGO = 140_000;

const TEXT_TYPES = new Set(["text/plain", "text/html", "text/enriched", "text/richtext"]);
const PLUMBING =
  /^(?:application\/(?:(?:x-)?pkcs7-signature|pgp-signature|pgp-encrypted)|message\/(?:global-)?(?:delivery-status|disposition-notification|feedback-report)|message\/(?:global-headers|partial|external-body)|(?:text|message)\/rfc822-headers?)$/;

export function rolesOf(root: Part): Roles {
  const files: Part[] = [];
  let isFirstLeaf = true;
  let versionsBelow = 0;

  function sort(part: Part, parent?: Part): Body {
    if (part.children.length > 0) {
      if (part.type === "multipart/encrypted") return { sequence: [] };
      const hasVersions = Number(part.type === "multipart/alternative");
      versionsBelow += hasVersions;
      const bodies = part.children.map((child) => sort(child, part));
      versionsBelow -= hasVersions;
      // Plain text is the quickest to read; among the rest, the last is the best (RFC 2046 §5.1.4).
      return part.type === "multipart/alternative"
        ? { versions: bodies.toReversed().sort((a, b) => Number(isPlain(b)) - Number(isPlain(a))) }
        : { sequence: bodies };
    }
    // Some programs give the body itself a file name.
    const mayBeNamed = isFirstLeaf || parent?.type === "multipart/alternative";
    isFirstLeaf = false;
    if (isText(part) && (mayBeNamed || part.fileName === "") && !isResource(part, parent)) return { part };
    // Each version of the body may bring the same file.
    const isRepeat =
      versionsBelow > 0 && files.some((file) => file.fileName === part.fileName && file.size === part.size);
    if (isFile(part, parent) && !isRepeat) files.push(part);
    return { sequence: [] };
  }

  const body = sort(root);
  return {
    body,
    files,
    maybeLogos: files.filter((part) => isSmallPicture(part) && part.header.has("content-id")),
  };
}

export function partsIn(body: Body): Part[] {
  return "part" in body ? [body.part] : ("versions" in body ? body.versions : body.sequence).flatMap(partsIn);
}

export function isMail({ type, fileName }: Part): boolean {
  return type === "message/rfc822" || type === "message/global" || /\.eml$/i.test(fileName);
}

function isSmallPicture({ type, size }: Part): boolean {
  return type.startsWith("image/") && size <= LARGEST_LOGO;
}

function isPlain(body: Body): boolean {
  return "part" in body && body.part.type === "text/plain";
}

function isText(part: Part): boolean {
  return TEXT_TYPES.has(part.type) && part.disposition !== "attachment" && !/uue/.test(part.encoding);
}

/** Something that an HTML body draws itself with, such as a logo. */
function isResource(part: Part, parent?: Part): boolean {
  return (
    parent?.type === "multipart/related" &&
    part !== parent.children[0] &&
    part.disposition !== "attachment" &&
    part.size <= LARGEST_LOGO &&
    (part.header.has("content-id") || part.header.has("content-location")) &&
    (part.fileName === "" || part.type.startsWith("image/") || part.type === "application/octet-stream")
  );
}

function isFile(part: Part, parent?: Part): boolean {
  if (PLUMBING.test(part.type) || isOpaque(part) || isResource(part, parent)) return false;
  if (part.fileName.startsWith("._") || (parent?.type === "multipart/signed" && part !== parent.children[0]))
    return false;
  if (parent?.type === "multipart/appledouble") return part.type !== "application/applefile";
  if (part.fileName !== "") return true;
  if (part.type === "text/calendar") return false;
  // Without a name, these are another version of the body, and the mail that a report returns.
  return part.size > 0 && parent?.type !== "multipart/alternative" && parent?.type !== "multipart/report";
}
