import { expect, test } from "vitest";
import { redactBytes } from "../../src/evidence/capture.js";
import { detectEncoding } from "../../src/evidence/decode.js";
import { createRedactor } from "../../src/evidence/redact/index.js";
import { fakeGithubToken } from "../support/tokens.js";

const token = fakeGithubToken();
const wide = (text: string) => Buffer.from(text, "utf16le");
const redact = async (...parts: Buffer[]) => {
  const bytes = Buffer.concat(parts);
  return redactBytes(bytes, await detectEncoding(bytes), createRedactor());
};

test("finds a token in UTF-16 that was appended to UTF-8", async () => {
  for (const start of ["A=1\n", "A=é\n".repeat(3000)].map((text) => Buffer.from(text))) {
    const { value } = await redact(start, wide(`GH=${token}\r\n`));
    expect(value.equals(Buffer.concat([start, wide("GH=[REDACTED:github-token]\r\n")]))).toBe(true);
  }
});

test("finds a token in ASCII inside UTF-16, and keeps what follows readable", async () => {
  for (const secret of [`${token} \n`, `${token}x\n`, ` ${token}x `.padEnd(44)]) {
    const { value, kinds } = await redact(wide("\ufeffbefore\n"), Buffer.from(secret), wide("ąfter\n"));
    expect([kinds, value.includes(token)]).toEqual([["github-token"], false]);
    expect(value.toString("utf16le")).toMatch(/^\ufeffbefore\n.*ąfter\n$/s);
  }
});

test("keeps the stray bytes of damaged UTF-8, and all the rest", async () => {
  const sound = Buffer.from("é 日本 💀 \ufffd ".repeat(20));
  const stray = Buffer.from([0xff, 0x20, 0xe6, 0x97, 0x20, 0xed, 0xb2, 0x80, 0xc0, 0x80, 0xf4, 0x90, 0x80, 0x80]);
  const around = (text: string) => Buffer.concat([sound, stray, Buffer.from(text), stray, sound, Buffer.from([0xc3])]);
  expect(await redact(around(token))).toEqual({ value: around("[REDACTED:github-token]"), kinds: ["github-token"] });
});
