export interface Codec {
  name: string;
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

export const UTF8: Codec = {
  name: "utf-8",
  decode: (bytes) => bytes.toString("utf8"),
  encode: (text) => Buffer.from(text, "utf8"),
};

/** Up to 1,000 well-formed characters, or else one stray byte. */
const SOUND_OR_STRAY =
  /((?:[^\x80-\xff]|(?:[\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]){1,1000})|[\x80-\xff]/g;
const STRAY_BASE = 0xdc00;

/** For damaged UTF-8 that must be written back. A stray byte stands as a lone surrogate, which no sound text has. */
export const UTF8_WITH_STRAYS: Codec = {
  name: "utf-8",
  decode: (bytes) =>
    bytes
      .toString("latin1")
      .replace(SOUND_OR_STRAY, (run, sound?: string) =>
        sound ? Buffer.from(run, "latin1").toString() : String.fromCharCode(STRAY_BASE + run.charCodeAt(0)),
      ),
  encode: (text) =>
    Buffer.concat(
      text
        .split(/([\udc80-\udcff])/u)
        .map((part, index) => (index % 2 === 1 ? Buffer.of(part.charCodeAt(0) - STRAY_BASE) : Buffer.from(part))),
    ),
};

const UTF16LE: Codec = {
  name: "utf-16le",
  decode: (bytes) => bytes.toString("utf16le"),
  encode: (text) => Buffer.from(text, "utf16le"),
};

const UTF16BE: Codec = {
  name: "utf-16be",
  decode: (bytes) => UTF16LE.decode(Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16()),
  encode: (text) => UTF16LE.encode(text).swap16(),
};

/** iconv-lite knows these, but they are not character sets. */
const TRANSFER_ENCODINGS = /^(base64|hex|binary)$/;

/** The codec for a charset label, or undefined for an unknown label. */
export async function codecFor(label: string): Promise<Codec | undefined> {
  const name = canonicalName(label);
  const native = [UTF8, UTF16LE, UTF16BE].find((codec) => codec.name === name);
  if (native) return native;
  // Node 20's TextDecoder reads windows-1252 as Latin-1, and cannot encode.
  const iconv = (await import("iconv-lite")).default;
  if (TRANSFER_ENCODINGS.test(name) || !iconv.encodingExists(name)) return undefined;
  return {
    name,
    decode: (bytes) => iconv.decode(bytes, name, { stripBOM: false }),
    encode: (text) => iconv.encode(text, name, { addBOM: false }),
  };
}

/** The name that browsers use: `latin1` is windows-1252, `gb2312` is GBK. */
function canonicalName(label: string): string {
  const name = label
    .trim()
    .toLowerCase()
    .replace(/^utf[-_]?/, "utf-")
    .replace(/^utf-8-sig$/, "utf-8")
    .replace(/^latin-/, "latin");
  try {
    return new TextDecoder(name).encoding;
  } catch {
    return name;
  }
}
