import { Transform } from "node:stream";
import { KIB, MIB } from "../../core/sizes.js";

export const LARGEST_REQUEST = 10 * MIB;
/** How much is kept of each end of a longer one. Its id is before its parameters or after them. */
const END_BYTES = 4 * KIB;

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const MEMBER = String.raw`\s*${STRING}\s*:\s*(?:${STRING}|[\w.+-]+)\s*`;
const LEADING = new RegExp(String.raw`^\s*\{((?:${MEMBER},)*)`);
const TRAILING = new RegExp(String.raw`((?:,${MEMBER})+)\}\s*$`);

type Id = string | number;

/** Passes on whole lines, and drops those past the limit, at which the SDK's transport would close. */
export function boundedLines(onDropped: (request: Id | undefined) => void): Transform {
  let [pieces, size]: [Buffer[], number] = [[], 0];
  let start: string | undefined;
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      for (let from = 0; from < chunk.length; ) {
        const end = chunk.indexOf(10, from) + 1;
        const piece = chunk.subarray(from, end || undefined);
        pieces.push(piece);
        [from, size] = [from + piece.length, size + piece.length];
        if (size > LARGEST_REQUEST) {
          const kept = Buffer.concat(pieces);
          start ??= kept.toString("utf8", 0, END_BYTES);
          pieces = [kept.subarray(-END_BYTES)];
        }
        if (end === 0) break;
        if (start === undefined) this.push(Buffer.concat(pieces));
        else onDropped(requestId(start, pieces.join("")));
        [pieces, size, start] = [[], 0, undefined];
      }
      done();
    },
  });
}

/** From the plain members at the two ends of a message. Undefined for a notification or a response. */
function requestId(start: string, end: string): Id | undefined {
  try {
    const { id, method } = JSON.parse(`{${LEADING.exec(start)?.[1] ?? ""}"":0${TRAILING.exec(end)?.[1] ?? ""}}`);
    return method !== undefined && (typeof id === "string" || typeof id === "number") ? id : undefined;
  } catch {
    return undefined;
  }
}
