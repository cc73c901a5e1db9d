import { StringDecoder } from "node:string_decoder";
import { parseObject } from "../core/json.js";
import type { Dialect } from "./dialects.js";

/** Gathers a reply from server-sent events or lines of JSON. All three APIs give each event one line. */
export class ReplyStream {
  text = "";
  stop: string | undefined;
  inputTokens: number | undefined;
  outputTokens: number | undefined;
  events = 0;
  /** Its end marker came. */
  done = false;
  /** An event could not be read, so text may be missing. */
  garbled = false;
  private readonly decoder = new StringDecoder();
  private rest = "";

  constructor(
    private readonly dialect: Dialect,
    private readonly errorOf: (event: unknown) => Error,
  ) {}

  push(chunk: Buffer): void {
    const [first = "", ...others] = this.decoder.write(chunk).split(/[\r\n]/);
    const lines = [this.rest + first, ...others];
    this.rest = lines.pop() ?? "";
    for (const line of lines) this.read(line);
  }

  end(): void {
    this.push(Buffer.from("\n"));
  }

  private read(line: string): void {
    const data = line.replace(/^data:/, "").trim();
    if (this.done || data === "" || /^(?:event|id|retry)?:/.test(line)) return;
    if (data === "[DONE]") {
      this.done = true;
      return;
    }
    const event = parseObject(data);
    if (!event) {
      this.garbled = true;
      return;
    }
    if (event.error || event.type === "error" || event.object === "error") throw this.errorOf(event);
    const { text = "", stop, inputTokens, outputTokens, done = false } = this.dialect.read(event);
    if (text || stop || done || inputTokens) this.events++;
    this.text += text;
    if (this.stop !== "refusal") this.stop = stop || this.stop;
    this.inputTokens = asCount(inputTokens) ?? this.inputTokens;
    this.outputTokens = asCount(outputTokens) ?? this.outputTokens;
    this.done = done;
  }
}

/** Servers that do not count say 0. */
function asCount(value: unknown): number | undefined {
  return Number.isSafeInteger(value) && (value as number) > 0 ? (value as number) : undefined;
}
