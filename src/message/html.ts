import { Parser } from "htmlparser2";
import { MAX_HTML_DEPTH } from "./limits.js";

export interface Readable {
  /** With the targets of links. */
  readonly text: string;
  /** The same without them. */
  readonly prose: string;
  /** There is more than this. */
  readonly isCut: boolean;
}

type Attributes = Readonly<Record<string, string>>;

const UNSEEN = new Set("script style title template xml svg select".split(" "));
const PARAGRAPHS = new Set("p h1 h2 h3 h4 h5 h6 blockquote pre table ul ol dl hr".split(" "));
const LINES = new Set("div tr li dt dd section article header footer address center caption".split(" "));
const CELLS = new Set(["td", "th"]);
const HIDING_STYLE = /(?:^|;)(?:display:none|visibility:hidden|opacity:0(?![.\d]))/;
const FLAT_STYLE = /(?:^|;)(?:max-)?(?:height|width):0(?![.\d])/;
const PREHEADER = /\b(?:pre-?header|preview-?text|mcnPreviewText)\b/i;
const SIGNATURE = /\b(?:gmail_signature|moz-signature|Signature|AppleMailSignature)\b/;
const MAX_QUOTE_MARKS = 5;

/** What a reader would see of an HTML body. It may be cut anywhere: the text then just ends early. */
export function readHtml(html: string): Readable {
  const page = new Page();
  /** What to do when each open element closes. */
  const open: (() => void)[] = [];
  let isCut = false;
  const parser = new Parser({
    onopentag(name, attributes): void {
      open.push(page.enter(name, attributes));
      if (open.length <= MAX_HTML_DEPTH) return;
      isCut = true;
      parser.pause();
    },
    onclosetag: () => open.pop()?.(),
    ontext: (text) => page.write(text),
  });
  parser.end(html);
  return { text: page.text.join(""), prose: page.prose.join(""), isCut };
}

class Page {
  readonly text: string[] = [];
  readonly prose: string[] = [];
  readonly #depth = { hidden: 0, quote: 0, pre: 0 };
  /** Owed before the next word. */
  #lineBreaks = 0;
  #space = false;
  #bullet = "";
  /** Layouts set a tiny font on a box and a real one inside it, so this hides only the text that inherits it. */
  #isTiny = false;

  /** Opens an element, and returns what closes it. */
  enter(name: string, attributes: Attributes): () => void {
    const style = attributes.style?.replace(/\s+/g, "").toLowerCase() ?? "";
    if (this.#depth.hidden > 0 || isHidden(name, attributes, style)) return this.#nest("hidden");
    const label = `${attributes.class} ${attributes.id}`;
    if (SIGNATURE.test(label) && this.prose.length > 0) this.prose.push("\n--\n");
    const wasTiny = this.#isTiny;
    const fontSize = /(?:^|;)font-size:([^;!]*)/.exec(style)?.[1];
    if (fontSize) this.#isTiny = /^(?:0[a-z]*|[12]p[xt])$/.test(fontSize);
    const shown = this.prose.length;
    const leave = this.#open(name, attributes);
    return () => {
      leave();
      this.#isTiny = wasTiny;
      // Whether or not a style sheet hides it, it is no part of what the sender wrote.
      if (PREHEADER.test(label) && this.prose.length - shown < 8) this.prose.length = shown;
    };
  }

  #open(name: string, attributes: Attributes): () => void {
    if (name === "br") this.#lineBreaks = Math.min(this.#lineBreaks + 1, 2);
    if (name === "li") this.#bullet = "• ";
    if (name === "a") return this.#link(attributes.href?.trim() ?? "");
    this.#separate(name);
    const leave =
      name === "blockquote" ? this.#nest("quote") : name === "pre" ? this.#nest("pre") : undefined;
    return () => {
      leave?.();
      if (name === "li") this.#bullet = "";
      this.#separate(name);
    };
  }

  write(text: string): void {
    if (this.#depth.hidden > 0 || this.#isTiny) return;
    const run = this.#depth.pre > 0 ? text : text.replace(/\s+/g, " ");
    const words = this.#depth.pre > 0 ? run : run.trim();
    this.#space ||= words !== run && run.startsWith(" ");
    if (words === "") return;
    const piece = this.#gap() + this.#bullet + words;
    this.text.push(piece);
    this.prose.push(piece);
    this.#lineBreaks = 0;
    this.#bullet = "";
    this.#space = words !== run && run.endsWith(" ");
  }

  #gap(): string {
    const quoteMarks = "> ".repeat(Math.min(this.#depth.quote, MAX_QUOTE_MARKS));
    if (this.text.length === 0) return quoteMarks;
    if (this.#lineBreaks > 0) return "\n".repeat(this.#lineBreaks) + quoteMarks;
    return this.#space ? " " : "";
  }

  #separate(name: string): void {
    this.#lineBreaks = Math.max(this.#lineBreaks, PARAGRAPHS.has(name) ? 2 : LINES.has(name) ? 1 : 0);
    this.#space ||= CELLS.has(name);
  }

  #nest(kind: "hidden" | "quote" | "pre"): () => void {
    this.#depth[kind] += 1;
    return () => {
      this.#depth[kind] -= 1;
    };
  }

  #link(target: string): () => void {
    const start = this.prose.length;
    return () => {
      if (!/^https?:\/\/\S+$/i.test(target) || this.prose.length === start) return;
      const isSpeltOut = this.prose.at(-1)?.trim() === target;
      if (!isSpeltOut) this.text.push(` <${target}>`);
    };
  }
}

function isHidden(name: string, attributes: Attributes, style: string): boolean {
  const isFlat = FLAT_STYLE.test(style) && style.includes("overflow:hidden");
  return UNSEEN.has(name) || "hidden" in attributes || HIDING_STYLE.test(style) || isFlat;
}
