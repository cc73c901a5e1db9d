import { KIB } from "../../core/sizes.js";
import type { TranscriptFile } from "../files/file.js";
import { isRecent } from "./rows.js";

// Aider's own lines end in two spaces. That tells them from a reply's headings and quotations, unless an editor has
// trimmed the file; then only fences do.

export interface Block {
  /** A `start` has one line: the time. */
  kind: "start" | "prompt" | "output" | "reply";
  lines: string[];
  /** Nothing follows it yet. */
  isLast?: boolean;
}

export const START = /^# aider chat started at (\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)/;
const PROMPT = /^####(?: |$)/;
const OUTPUT = /^>(?: |$)/;
const REPORT = /^> (?:Tokens: \d|Applied edit to |Commit [0-9a-f]{7})/;
const LARGEST_BLOCK = 256 * KIB;

export async function* blocksOf(file: TranscriptFile): AsyncGenerator<Block> {
  const sorter = new Sorter();
  let block: Block | undefined;
  let [size, last] = [0, ""];
  for await (const [line, next] of withNext(file.lines())) {
    last = line;
    const apart = sorter.blanks > 0;
    const kind = sorter.kindOf(line, next);
    if (kind && (kind !== block?.kind || kind === "start" || (kind === "prompt" && apart) || size > LARGEST_BLOCK)) {
      if (block) yield block;
      [block, size] = [{ kind, lines: [] }, 0];
    }
    if (!kind && (block?.kind === "start" || size > LARGEST_BLOCK)) continue;
    block?.lines.push(kind ? bare(kind, line) : "");
    size += line.length + 1;
  }
  // A reply has no mark at its end: only Aider's next line says that it is whole. A trimmed file is an editor's.
  if (block?.kind === "reply") {
    file.waiting = sorter.padded === true && isRecent(file.stats.mtimeMs);
    if (!file.waiting) yield { ...block, isLast: true };
    return;
  }
  const isCut = file.openEnded && sorter.padded === true && !last.endsWith("  ");
  file.unfinished ||= isCut;
  if (isCut && block?.kind === "output") yield { ...block, lines: block.lines.slice(0, -1), isLast: true };
  else if (block && !isCut) yield { ...block, isLast: true };
}

async function* withNext(lines: AsyncIterable<string>): AsyncGenerator<[line: string, next: string]> {
  let held: string | undefined;
  for await (const line of lines) {
    if (held !== undefined) yield [held, line];
    held = line;
  }
  if (held !== undefined) yield [held, ""];
}

function bare(kind: Block["kind"], line: string): string {
  if (kind === "start") return START.exec(line)?.[1] ?? "";
  return kind === "reply" ? line : line.replace(kind === "prompt" ? PROMPT : OUTPUT, "").trimEnd();
}

class Sorter {
  /** Whether this conversation's lines have kept their two spaces. */
  padded: boolean | undefined;
  /** The number of empty lines just before this one. */
  blanks = 0;
  private previous: Block["kind"] | undefined;
  private afterCommand = false;
  /** In a message of several lines, which has the mark on its first and the spaces on its last. */
  private inMessage = false;
  private fence: string | undefined;

  /** Undefined for an empty line. */
  kindOf(line: string, next: string): Block["kind"] | undefined {
    if (line.trim() === "") {
      this.blanks++;
      return undefined;
    }
    const kind = this.sort(line, next);
    if (kind === "start") this.padded = undefined;
    if (kind === "prompt" && (this.previous !== "prompt" || this.blanks > 0))
      this.afterCommand = line.startsWith("#### /");
    this.inMessage =
      kind === "output" && this.padded === true && !line.endsWith("  ") && !/^> (?:Tokens|Applied)/.test(line);
    this.fence = kind === "reply" ? fenceAfter(line, this.fence) : undefined;
    [this.previous, this.blanks] = [kind, 0];
    return kind;
  }

  private sort(line: string, next: string): Block["kind"] {
    const hasSpaces = line.endsWith("  ");
    const { fence, blanks, previous } = this;
    const marked = PROMPT.test(line) ? "prompt" : OUTPUT.test(line) ? "output" : undefined;
    // A reply that was interrupted leaves its fence open. Aider's next lines then stand further apart than a quote's.
    if (START.test(line)) return !fence || blanks > 1 ? "start" : "reply";
    if (fence) {
      const isOwn = this.padded ? hasSpaces : marked === "prompt" || line.startsWith("> Tokens: ");
      return marked && isOwn && blanks > (marked === "prompt" ? 1 : 0) ? marked : "reply";
    }
    if (marked) this.padded ??= hasSpaces;
    if (!this.padded) return marked ?? "reply";
    // Some models end their headings in two spaces too, but go on at once with text.
    const isInReply = previous === "reply" && (blanks === 0 || (marked === "prompt" && /^[^#>]/.test(next)));
    if (marked && hasSpaces && !isInReply) return marked;
    if (this.inMessage || (previous === "output" && blanks === 0) || REPORT.test(line)) return "output";
    if (previous === "prompt" && blanks === 0) return marked ?? "reply";
    return marked === "prompt" && previous !== "reply" && (previous !== "prompt" || this.afterCommand)
      ? marked
      : "reply";
  }
}

/** The line that would close the fence that is open after this one. */
function fenceAfter(line: string, fence: string | undefined): string | undefined {
  const text = line.trim();
  if (fence) return text.startsWith(fence) && /^(?:`+|~+|<\/\w+>)$/.test(text) ? undefined : fence;
  // Aider asks for tags where the files themselves have backticks.
  const tag = /^<(source|code|pre|codeblock|sourcecode)>[\w+-]*$/.exec(text)?.[1];
  const marks = /^(?:`{3,}|~{3,})/.exec(text)?.[0];
  return tag ? `</${tag}>` : marks && !text.includes("`", marks.length) ? marks : undefined;
}
