// What the sender wrote, out of a text with history, signature and boilerplate.
import { cleanLine } from "./clean.js";

/** Each pattern sees this much of a line, which keeps the work linear. */
const LONGEST_LINE = 600;
const QUOTED = /^[>|]/;
const WROTE =
  /\b(?:wrote|writes|said|schrieb|schreef|skrev|scritto|escreveu|kirjoitti|napisa)|écrit|escribió|napsal|írta|yazdı|пишет|написал|写道|寫道|작성|書きました/i;
const HISTORY_RULE =
  /^(?:[-_=]{2,} ?.{0,20}(?:original|forward|reply|ursprüngl|weitergeleit|origine|transf[eé]r|reenviad|oorspronk|inoltrat|исходн|пересыл|пересла|原始|转发|転送|元の|원본).{0,40}[-_=]{2,}|begin forwarded message:|anfang der weitergeleiteten.*:|début du message.*:)$/i;
const FROM_FIELD = /^\*?(?:from|von|de|van|da|fra|från|od|от|от кого|发件人|寄件者|差出人|보낸 사람) ?[:：]/i;
const OTHER_FIELD =
  /^\*?(?:sent|date|to|cc|subject|reply-to|gesendet|datum|an|betreff|envoyé|à|pour|objet|sujet|enviad[oa](?: el| em)?|fecha|para|asunto|assunto|verzonden|aan|onderwerp|inviato|data|a|oggetto|répondre à|отправлено|дата|кому|тема|发送时间|收件人|主题|送信日時|宛先|件名|받는 사람|제목) ?[:：]/i;
const SIGNATURE =
  /^(?:--|_{2,}|-{3}|—|(?:sent (?:from|via|with|using) |get outlook for |von meinem .* gesendet|envoyé de mon |enviado (?:desde|do) m|inviato da |verstuurd vanaf |отправлено (?:с|из) |发自我的).{0,50}|-----BEGIN PGP SIGNATURE-----)$/i;
const SIGN_OFF =
  /^(?:(?:with )?(?:kind|best|warm|warmest) (?:regards|wishes)|regards|best|cheers|thanks|many thanks|(?:yours )?(?:sincerely|faithfully)|(?:mit )?(?:freundlichen?|viele|beste|liebe) grü(?:ß|ss)en?|(?:bien )?cordialement|saludos|met vriendelijke groet(?:en)?|с уважением),?$/i;
const ELSEWHERE =
  /\b(?:view|read|open|see|display)\w*\b.{0,50}\b(?:browser|online|web ?(?:page|version))\b|\b(?:trouble|problems?|difficult\w*|can.?t|cannot|unable to|not) .{0,12}(?:view|read|see|display)\w* .{0,12}(?:e-?mail|message|newsletter|images|correctly|properly)|\b(?:web|online|browser)[ -]?(?:version|view|ansicht)\b|\bim browser\b|nicht (?:richtig|korrekt) (?:angezeigt|dargestellt)|dans (?:votre|le|un) navigateur|version en ligne|en (?:tu|su|el) navegador|в браузере|\bHTML[ -](?:message|capable|compatible|e-?mail)|(?:support|display|view) HTML/i;
const LINK_MARKUP = /[<([] ?(?:https?:|mailto:|cid:|image:)[^<>()[\]]*[>)\]]/gi;
const URL = /https?:\/\/[^\s<>]+/gi;
const TRACKED =
  /[?%]|[\w-]{24}|^https?:\/\/(?:click|clicks|track\w*|trk|links?|email|url\d+)\.|\/(?:click|track)\b/i;
const RULE = /([-=_*~#─━═+.])(?: ?\1){3,}|([-=_*~#─━])\2{2}/g;

/** One line. Empty if the text is all quotes and boilerplate. */
export function ownWords(prose: string): string {
  const lines = linesOf(prose);
  const own: string[] = [];
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? "";
    const attribution = attributionLength(lines, at);
    const next = lines[at + attribution] ?? "";
    if (startsHistory(lines, at) || (attribution > 0 && !QUOTED.test(next))) break;
    if (own.length > 0 && (SIGNATURE.test(line) || (SIGN_OFF.test(line) && own.join(" ").length > 20))) break;
    if (attribution > 0) at += attribution - 1;
    else if (!QUOTED.test(line) && !SIGNATURE.test(line)) own.push(...[withoutClutter(line)].filter(Boolean));
  }
  return cleanLine(own.join(" "));
}

/** For a mail without words of its own, such as a bare forward: the start of what it passes on. */
export function borrowedWords(prose: string): string {
  const lines = linesOf(prose.replace(/^[> \t]+/gm, ""));
  const isLabel = (line: string, at: number): boolean =>
    [HISTORY_RULE, FROM_FIELD, OTHER_FIELD].some((pattern) => pattern.test(line)) ||
    attributionLength(lines, at) === 1;
  const host = /https?:\/\/([\w.-]{1,100})/.exec(prose)?.[1];
  return (
    ownWords(lines.filter((line, at) => !isLabel(line, at)).join("\n")) || (host ? `(a link to ${host})` : "")
  );
}

/** A plain version that only points to the HTML one. */
export function isStub(prose: string): boolean {
  return prose.length < 1500 && ELSEWHERE.test(prose.slice(0, LONGEST_LINE)) && ownWords(prose).length < 80;
}

function linesOf(prose: string): string[] {
  return prose
    .split("\n")
    .map((line) => line.trim().slice(0, LONGEST_LINE))
    .filter((line) => line !== "");
}

/** How many lines "On Monday, Ada wrote:" takes here; 0 if it is not here. */
function attributionLength(lines: readonly string[], at: number): number {
  const [first = "", second = "", third = ""] = lines.slice(at, at + 3);
  const fits = (text: string, next: string): boolean => {
    const signs = [WROTE.test(text), /\d[:./-]\d\d|\d{4}/.test(text), /\S@\S/.test(text), QUOTED.test(next)];
    const [hasVerb, hasDate, hasAddress, isQuoteNext] = signs;
    if (!/[:：]$/.test(text)) return Boolean(hasDate && hasAddress && isQuoteNext && /^\d/.test(text));
    return hasVerb ? signs.filter(Boolean).length > 1 : Boolean(hasAddress && isQuoteNext);
  };
  if (QUOTED.test(first)) return 0;
  if (fits(first, second)) return 1;
  const mayWrap =
    /^(?:(?:on|am|le|el|op|il|em|den|in article) .*)?\d/i.test(first) && !/^(?:on|am|le) /i.test(second);
  return mayWrap && fits(`${first} ${second}`, third) ? 2 : 0;
}

function startsHistory(lines: readonly string[], at: number): boolean {
  const [line = "", ...next] = lines.slice(at, at + 4);
  if (HISTORY_RULE.test(line)) return true;
  if (FROM_FIELD.test(line)) return next.some((other) => OTHER_FIELD.test(other));
  return OTHER_FIELD.test(line) && next.slice(0, 2).some((other) => FROM_FIELD.test(other));
}

function withoutClutter(line: string): string {
  const pieces = line
    .replace(LINK_MARKUP, "")
    .replace(URL, (url) => (url.length > 70 || TRACKED.test(url) ? "" : url))
    .replace(RULE, " ")
    .split(/(?<=[.?!|]) /);
  const isNotice = (piece: string): boolean =>
    piece.length < 200 && ELSEWHERE.test(piece) && !isPersonal(piece);
  const kept = pieces.some(isNotice)
    ? pieces.filter((piece) => !isNotice(piece) && !/^(?:click here|unsubscribe|https?:)/i.test(piece))
    : pieces;
  const text = kept.join(" ").trim();
  return /[\p{L}\p{N}\p{Extended_Pictographic}]/u.test(text) ? text : "";
}

/** "I cannot open the report in my browser" is somebody's problem, not a newsletter's notice. */
function isPersonal(sentence: string): boolean {
  return /\b(?:I|[Mm]y|[Ww]e|[Oo]ur|[Ii]ch|[Jj]e)\b/.test(sentence);
}
