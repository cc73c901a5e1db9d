import { isUtf8 } from "node:buffer";
import { plural } from "../core/collections.js";
import type { Env } from "../core/environment.js";
import { GottaError } from "../core/errors.js";
import type { Page } from "../core/paging.js";
import { shellCommand } from "../core/shell.js";
import type { Called, CommonOptions, Continuation, Output } from "../plugins/kit/plugin.js";
import { dim } from "../plugins/kit/style.js";
import { countLines, cut, fits, MAX_LINES } from "./budget.js";
import type { Streams } from "./streams.js";
import { disarm, paint, toJson, wantsColour } from "./terminal.js";

const PROGRESS_AFTER_MS = 400;
const PROGRESS_EVERY_MS = 100;

/** Results on stdout; receipts, progress and warnings on stderr. */
export class Printer implements Output {
  private readonly fields: Record<string, unknown> = {};
  private readonly warned = new Set<string>();
  private progressText = "";
  private progressAt = Date.now() + PROGRESS_AFTER_MS;
  private progressTimer: NodeJS.Timeout | undefined;
  private progressShown = false;

  constructor(
    private readonly streams: Streams,
    private readonly env: Env,
    private readonly argv: readonly string[],
    private readonly options: CommonOptions,
    private readonly called?: Called,
  ) {}

  print = <T>(data: T, render: (data: T) => string, options?: { more: Continuation }): void => {
    if (this.called) this.called.data = data;
    if (this.options.output === "json") this.write(`${toJson(data, 2)}\n`);
    else this.writeText(render(data), options ? options.more : () => this.again(["--full-output"]));
  };

  printPage = <P extends Page<unknown>>(page: P, render: (page: P) => string, options?: { fromEnd: boolean }): void => {
    const { items, offset, total } = page;
    const text = (count: number): string => {
      const shown = options?.fromEnd ? items.slice(items.length - count) : items.slice(0, count);
      const rest = total - offset - count;
      const next = this.again(["--offset", String(offset + count)]);
      const footer = rest > 0 ? `\n\n${dim(`[${rest} ${options?.fromEnd ? "earlier" : "more"}: ${next}]`)}` : "";
      return `${render({ ...page, items: shown })}${footer}\n`;
    };
    this.print(page, () => {
      if (items.length === 0 && total > 0) return `There is nothing past offset ${offset}: the list has ${total}.`;
      if (this.options.fullOutput) return text(items.length);
      let [low, high] = [Math.min(1, items.length), Math.min(items.length, MAX_LINES)];
      for (let count = high; low < high; count = Math.ceil((low + high) / 2)) {
        if (fits(disarm(text(count)))) low = count;
        else high = count - 1;
      }
      if (low < items.length) this.receipt({ outputTruncated: true });
      return text(low);
    });
  };

  printRaw = (bytes: Buffer | string): void => {
    if (!this.streams.out.isTTY) this.write(bytes);
    else if (typeof bytes === "string" || isUtf8(bytes)) this.write(disarm(bytes.toString().replaceAll("\r\n", "\n")));
    else
      throw new GottaError("binary-output", "these bytes are not text, and would garble the terminal", {
        hint: "Send them to a file: add > <file>",
      });
  };

  receipt = (fields: Record<string, unknown>): void => {
    Object.assign(this.fields, fields);
    if (this.called) this.called.receipt = this.fields;
  };

  progress = (message: string): void => {
    if (this.options.quiet || !this.streams.err.isTTY || this.env.TERM === "dumb") return;
    this.progressText = message;
    const wait = this.progressAt - Date.now();
    if (wait <= 0) this.showProgress();
    else this.progressTimer ??= setTimeout(() => this.showProgress(), wait).unref();
  };

  warn = (message: string): void => {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    this.called?.warnings.push(message);
    this.writeError(
      this.options.output === "json"
        ? toJson({ warning: message })
        : `gotta: warning: ${message.replaceAll("\n", "␊")}`,
    );
  };

  tell = (text: string): void => {
    this.clearProgress();
    this.streams.err.write(`${paint(disarm(text), wantsColour(this.streams.err, this.env))}\n`);
  };

  writeError(line: string): void {
    this.clearProgress();
    this.streams.err.write(`${paint(disarm(line), false)}\n`);
  }

  /** Ends the command's output with its receipt, if it has anything to say. */
  finish(): void {
    this.clearProgress();
    if (!this.options.quiet && Object.keys(this.fields).length > 0) this.writeError(toJson(this.fields));
  }

  clearProgress(): void {
    clearTimeout(this.progressTimer);
    this.progressTimer = undefined;
    if (this.progressShown) this.streams.err.write("\r\x1b[K");
    this.progressShown = false;
  }

  private showProgress(): void {
    this.clearProgress();
    this.streams.err.write(disarm(this.progressText).slice(0, (this.streams.err.columns || 80) - 1));
    this.progressShown = true;
    this.progressAt = Date.now() + PROGRESS_EVERY_MS;
  }

  private writeText(rendered: string, more: Continuation): void {
    let text = disarm(rendered === "" || rendered.endsWith("\n") ? rendered : `${rendered}\n`);
    if (more && !this.options.fullOutput && !fits(text)) {
      const total = countLines(text);
      const footer = (lines: number): string => {
        const rest = lines === 0 ? "this line is cut" : `${plural(total - lines, "more line")}`;
        return disarm(`${dim(`[${rest}: ${more(lines)}]`)}\n`);
      };
      const { shown, lines } = cut(text, Buffer.byteLength(footer(0)) + 32);
      this.receipt({ outputTruncated: true, originalLines: total, emittedLines: lines });
      text = shown + footer(lines);
    }
    this.write(paint(text, wantsColour(this.streams.out, this.env)));
  }

  private write(data: Buffer | string): void {
    this.clearProgress();
    if (data.length > 0) this.streams.out.write(data);
  }

  /** This command again, with `flag` set anew. */
  private again(flag: readonly [string, ...string[]]): string {
    const end = this.argv.includes("--") ? this.argv.indexOf("--") : this.argv.length;
    const [name] = flag;
    const kept = this.argv
      .slice(0, end)
      .filter(
        (word, index, words) =>
          word !== name && !word.startsWith(`${name}=`) && !(flag.length > 1 && words[index - 1] === name),
      );
    return shellCommand(["gotta", ...kept, ...flag, ...this.argv.slice(end)]);
  }
}
