import { GottaError } from "../core/errors.js";
import type { Redactor } from "../evidence/redact/index.js";
import { estimateTokens, type Model, type Prompt } from "../models/index.js";
import { compare } from "./compare.js";
import { type Edit, edited } from "./edits.js";
import { instructions, type Voice } from "./instructions.js";
import { keyOf } from "./log.js";
import { isBlank, linesIn, type Range, sectionsOf } from "./markdown.js";
import { piecesOf } from "./pieces.js";
import { cleanReply, whyIncomplete } from "./reply.js";
import { Masked } from "./secrets.js";
import type { Subject } from "./subject.js";

/** Models grow careless over longer texts, and start to summarise. */
const USUAL_PIECE = 3000;
/** A polished text is often a little longer. */
const GROWTH = 1.1;

export interface Estimate {
  inputTokens: number;
  outputTokens: number;
  /** In US dollars; null where the price is not known. */
  cost: number | null;
  requests: number;
  sections: number;
  /** Those that the last polish left as they are now, with `--incremental`. */
  skippedSections: number;
}

/** One text's way to a model and back. It all happens on the masked text, until `editsTo`. */
export class Rewrite {
  readonly estimate: Estimate;
  readonly masked: Masked;
  private readonly requests: { piece: Range; prompt: Prompt }[];

  constructor(
    private readonly subject: Subject,
    private readonly model: Model,
    private readonly options: Voice & { redactor: Redactor; skip: ReadonlySet<string>; warn(message: string): void },
  ) {
    this.masked = new Masked(subject.lines, options.redactor);
    const { lines } = this.masked;
    const sections = sectionsOf(lines).filter((section) => !linesIn(lines, section).every(isBlank));
    const changed = sections.filter((section) => !options.skip.has(keyOf(lines, section)));
    const { maxOutputTokens: maxTokens } = model;
    const limits = { usual: Math.min(USUAL_PIECE, maxTokens / 2), most: maxTokens * 0.7, count: estimateTokens };
    const { pieces, tooLong } = piecesOf(lines, changed, limits);
    for (const range of tooLong)
      options.warn(`${this.placeOf(range)} is too long for one reply, so it is not sent; see model.max_output_tokens`);

    const system = instructions(options, pieces.length > 1 || changed.length < sections.length, subject.rules);
    this.requests = pieces.map((piece) => ({
      piece,
      prompt: { system, user: linesIn(lines, piece).join("\n"), maxTokens },
    }));
    const size = this.requests.reduce((sum, { prompt }) => sum + estimateTokens(prompt.user), 0);
    const usage = {
      inputTokens: size + pieces.length * estimateTokens(system),
      outputTokens: Math.ceil(size * GROWTH),
    };
    this.estimate = {
      ...{ ...usage, cost: model.cost(usage) ?? null, requests: pieces.length },
      ...{ sections: sections.length, skippedSections: sections.length - changed.length },
    };
  }

  /** The model's version of the whole text. One piece that fails, fails it. */
  async ask(progress: (message: string) => void): Promise<string[]> {
    const { model, requests, masked } = this;
    const replies: Edit[] = [];
    for (const { piece, prompt } of requests) {
      progress(
        `asking ${model.name}${requests.length > 1 ? `: part ${replies.length + 1} of ${requests.length}` : ""}`,
      );
      const sent = linesIn(masked.lines, piece);
      const lines = cleanReply((await model.complete(prompt)).text, sent);
      const flaw = whyIncomplete(lines, sent, this.options.audience !== undefined);
      if (flaw)
        throw new GottaError("truncated", `the reply of ${model.name} is not the whole text: ${flaw}`, {
          hint: `${this.subject.name} is untouched. Try again, or try a larger model.`,
        });
      replies.push({ ...piece, lines });
    }
    return edited(masked.lines, replies);
  }

  /** The edits of the real text that lead to this version, but for those that would touch a secret. */
  editsTo(version: readonly string[]): Edit[] {
    return compare(this.masked.lines, version).flatMap((edit) => {
      const real = this.masked.unmask(edit);
      if (!real)
        this.options.warn(`a change to ${this.placeOf(edit)} is left out: it would drop, alter or move a secret`);
      return real ?? [];
    });
  }

  private placeOf({ start }: Range): string {
    return `the text at line ${this.subject.offset + this.masked.realLine(start) + 1}`;
  }
}
