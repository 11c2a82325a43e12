// Outlook's winmail.dat (MS-OXTNEF).
import { decodeBytes } from "../charset.js";
import { MAX_PART_DEPTH, MAX_PARTS } from "../limits.js";
import { ByteReader, Damaged, type PackedFile } from "./packed.js";

const SIGNATURE = Buffer.from("789f3e22", "hex");
const Attribute = {
  body: 0x800c,
  data: 0x800f,
  title: 0x8010,
  file: 0x9002,
  message: 0x9003,
  more: 0x9005,
  codePage: 0x9007,
};
const Property = { body: 0x1000, html: 0x1013, data: 0x3701, longName: 0x3707 };
const Type = { object: 0x0d, string: 0x1e, unicode: 0x1f, binary: 0x102, several: 0x1000 };
const VARIABLE_TYPES = [Type.object, Type.string, Type.unicode, Type.binary];
const WIDE_TYPES = new Map([0x05, 0x06, 0x07, 0x14, 0x40].map((type) => [type, 8])).set(0x48, 16);
const GUID_BYTES = 16;

type Properties = Map<number, { readonly type: number; readonly value: Buffer }>;

export interface Tnef {
  readonly files: PackedFile[];
  text: string;
  html: string;
}

function isTnef(bytes: Buffer): boolean {
  return bytes.subarray(0, 4).equals(SIGNATURE);
}

/** Throws `Damaged`. */
export function readTnef(bytes: Buffer, depth = 0): Tnef {
  if (!isTnef(bytes) || depth > MAX_PART_DEPTH) throw new Damaged();
  const reader = new ByteReader(bytes.subarray(6));
  const result: Tnef = { files: [], text: "", html: "" };
  const entries: { name: string; content?: Buffer }[] = [];
  let charset = "";
  const textOf = (value: Buffer, type?: number): string =>
    (type === Type.unicode ? value.toString("utf16le") : decodeBytes(value, charset).text).split(
      "\0",
      1,
    )[0] ?? "";
  const textIn = (properties: Properties, id: number): string => {
    const found = properties.get(id);
    return found ? textOf(found.value, found.type) : "";
  };

  // Some writers leave a line break after the last attribute.
  while (reader.left > 10) {
    const id = reader.take(5).readUInt16LE(1);
    const value = reader.take(reader.take(4).readUInt32LE());
    reader.take(2);
    const entry = entries.at(-1);
    if (id === Attribute.codePage && value.length >= 4) charset = `cp${value.readUInt32LE()}`;
    else if (id === Attribute.body) result.text = textOf(value);
    else if (id === Attribute.file && entries.push({ name: "" }) > MAX_PARTS) throw new Damaged();
    else if (id === Attribute.title && entry) entry.name ||= textOf(value);
    else if (id === Attribute.data && entry) entry.content = value;
    else if (id === Attribute.message) {
      const properties = readProperties(value);
      result.text ||= textIn(properties, Property.body);
      result.html = textIn(properties, Property.html);
    } else if (id === Attribute.more && entry) {
      const properties = readProperties(value);
      const data = properties.get(Property.data);
      entry.name = textIn(properties, Property.longName) || entry.name;
      if (data) entry.content = data.value.subarray(data.type === Type.object ? GUID_BYTES : 0);
    }
  }
  for (const { name, content } of entries) {
    if (content)
      result.files.push(...(isTnef(content) ? readTnef(content, depth + 1).files : [{ name, content }]));
  }
  return result;
}

/** The first value of each MAPI property, up to any damage: the files matter more than these. */
function readProperties(bytes: Buffer): Properties {
  const reader = new ByteReader(bytes.subarray(4));
  const number = (): number => reader.take(4).readUInt32LE();
  const padded = (length: number): Buffer => reader.take(Math.ceil(length / 4) * 4).subarray(0, length);
  const properties: Properties = new Map();
  try {
    while (reader.left > 0) {
      const tag = number();
      const [id, type] = [tag >>> 16, tag & 0xffff & ~Type.several];
      if (id >= 0x8000) padded(reader.take(GUID_BYTES + 4).readUInt32LE(GUID_BYTES) === 0 ? 4 : number());
      const isVariable = VARIABLE_TYPES.includes(type);
      for (let count = isVariable || tag & Type.several ? number() : 1; count > 0; count--) {
        const value = padded(isVariable ? number() : (WIDE_TYPES.get(type) ?? 4));
        if (!properties.has(id)) properties.set(id, { type, value });
      }
    }
  } catch (error) {
    if (!(error instanceof Damaged)) throw error;
  }
  return properties;
}
