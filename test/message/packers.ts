// Writes each container format from its specification, for the readers to take apart.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { base64, part } from "./mime.js";

function number(value: number, bytes: number, order: "LE" | "BE") {
  const buffer = Buffer.alloc(bytes);
  buffer[`writeUInt${order}`](value, 0, bytes);
  return buffer;
}

export function binaryPart(type: string, content: Buffer, ...fields: string[]) {
  return part(type, base64(content), "Content-Transfer-Encoding: base64", ...fields);
}

export function tnef(files: Record<string, Buffer>, body = "") {
  const le = (value: number, bytes = 4) => number(value, bytes, "LE");
  const attribute = (level: number, id: number, value: Buffer) =>
    Buffer.concat([
      le(level, 1),
      le(id),
      le(value.length),
      value,
      le(value.reduce((a, b) => a + b, 0) & 0xffff, 2),
    ]);
  const longName = (name: string) => {
    const value = Buffer.from(`${name}\0`, "utf16le");
    return Buffer.concat([
      le(1),
      le(0x3707001f),
      le(1),
      le(value.length),
      value,
      Buffer.alloc(value.length % 4),
    ]);
  };
  return Buffer.concat([
    le(0x223e9f78),
    le(1, 2),
    attribute(1, 0x2800c, Buffer.from(`${body}\0`)),
    ...Object.entries(files).flatMap(([name, content]) => [
      attribute(2, 0x69002, Buffer.alloc(14)),
      attribute(2, 0x18010, Buffer.from("SHORT~1.BIN\0")),
      attribute(2, 0x6800f, content),
      attribute(2, 0x69005, longName(name)),
    ]),
  ]);
}

export function appleSingle(name: string, content: Buffer, magic = 0x00051600) {
  const be = (value: number, bytes = 4) => number(value, bytes, "BE");
  const entries = [3, 50, name.length, 1, 50 + name.length, content.length].map((value) => be(value));
  return Buffer.concat([
    be(magic),
    be(0x20000),
    Buffer.alloc(16),
    be(2, 2),
    ...entries,
    Buffer.from(name),
    content,
  ]);
}

function sixBits(bytes: Buffer) {
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  return (bits.match(/.{1,6}/g) ?? []).map((group) => Number.parseInt(group.padEnd(6, "0"), 2));
}

export function uuencode(name: string, content: Buffer) {
  const lines = [];
  for (let at = 0; at < content.length; at += 45) {
    const chunk = content.subarray(at, at + 45);
    lines.push(
      String.fromCharCode(...[chunk.length, ...sixBits(chunk)].map((value) => value + 32)).trimEnd(),
    );
  }
  return [`begin 644 ${name}`, ...lines, "`", "end"].join("\r\n");
}

export function binHex(name: string, content: Buffer) {
  const DIGITS = "!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr";
  const header = [
    Buffer.from([name.length]),
    Buffer.from(`${name}\0TEXTttxt\0\0`),
    number(content.length, 4, "BE"),
  ];
  const packed = Buffer.concat([...header, Buffer.alloc(6), content, Buffer.alloc(4)])
    .toString("latin1")
    .replace(/(.)\1{0,200}/gs, (run, byte) => {
      const literal = byte === "\x90" ? "\x90\0" : byte;
      return run.length > 2 ? `${literal}\x90${String.fromCharCode(run.length)}` : literal.repeat(run.length);
    });
  const digits = sixBits(Buffer.from(packed, "latin1")).map((value) => DIGITS[value]);
  return `(This file must be converted with BinHex 4.0)\r\n\r\n${`:${digits.join("")}:`.replace(/.{64}/g, "$&\r\n")}`;
}

/** By OpenSSL, with a throw-away certificate. */
export function smime(entity: string, action: "sign" | "encrypt") {
  const cwd = mkdtempSync(join(tmpdir(), "mailbell-smime-"));
  const openssl = (args: string) =>
    execFileSync("openssl", args.split(" "), { cwd, input: entity, stdio: "pipe" });
  try {
    execFileSync(
      "openssl",
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout k -out c -subj /CN=a".split(" "),
      { cwd, stdio: "ignore" },
    );
    return openssl(
      `cms -outform DER -stream ${action === "sign" ? "-sign -nodetach -signer c -inkey k" : "-encrypt c"}`,
    );
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
