import { GottaError } from "../core/errors.js";
import type { ReadContext } from "../evidence/read.js";
import { withClaims } from "./cited.js";
import { compare } from "./compare.js";
import { automatically, type Decisions, decide, type Policy, type Reviewer } from "./decide.js";
import { arbitrate, type Rule } from "./duplicates.js";
import { asDocument, toLines } from "./edits.js";
import { withExamples } from "./examples/index.js";
import { bySection, hunksOf, sectionHunks } from "./hunks.js";
import type { Rewrite } from "./rewrite.js";
import { keepResult, type Subject } from "./subject.js";

/** How changes are judged: one by one, a section at a time, by their kind, or not at all. */
export type Review = "hunks" | "sections" | "auto" | "none";

export interface Judging {
  review: Review;
  rule?: Rule | undefined;
  dryRun?: boolean | undefined;
  audience?: string | undefined;
  /** Holds a dialogue. Undefined where the user is not to be asked. */
  converse: (<T>(dialogue: (reviewer: Reviewer) => Promise<T>) => Promise<T>) | undefined;
}

const POLICIES: Record<Review, Policy> = {
  hunks: () => "ask",
  sections: () => "ask",
  auto: automatically,
  none: () => "yes",
};

/** Settles the duplicates in a model's version, and then each of its changes. */
export function judgeRewrite(
  context: ReadContext,
  subject: Subject,
  { rewrite, version }: { rewrite: Rewrite; version: string[] },
  { review, rule, dryRun, audience = "", converse }: Judging,
): Promise<Decisions> {
  const judge = async (reviewer?: Reviewer): Promise<Decisions> => {
    const settled = await arbitrate(rewrite.masked.lines, version, async (duplicate) => {
      const problem = `the model wrote "${duplicate.heading}" ${duplicate.versions.length} times`;
      const chosen = rule ?? (await reviewer?.arbitrate(duplicate)) ?? (dryRun ? "both" : undefined);
      if (chosen === "abort") throw new GottaError("cancelled", `${problem}, so ${subject.name} is untouched`);
      if (chosen && (rule || !reviewer))
        context.warn(`${problem}; ${chosen === "both" ? "all are" : `the ${chosen} is`} kept`);
      if (chosen) return chosen;
      throw new GottaError("conflict", `${problem}, so ${subject.name} is untouched`, {
        hint: [
          `Its version is in ${await keepResult(context, subject, rewrite.editsTo(version))}`,
          "Next time use a terminal, or add --arbitrate-rule first, second, both or abort.",
        ],
      });
    });
    const hunks = (review === "sections" ? sectionHunks : hunksOf)(subject.lines, rewrite.editsTo(settled));
    return decide(await withClaims(context, subject, hunks, audience), subject.offset, POLICIES[review], reviewer);
  };
  return converse ? converse(judge) : judge();
}

/** New examples go in unasked. A change to earlier ones is judged whole, since a block and its signature must agree. */
export function judgeExamples(
  { warn }: ReadContext,
  { lines, offset }: Subject,
  { review, converse }: Judging,
): Promise<Decisions> {
  const { text, warnings } = withExamples(asDocument(lines));
  for (const warning of warnings) warn(warning);
  const hunks = bySection(lines, hunksOf(lines, compare(lines, toLines(text)))).flatMap((group) =>
    group.every(({ removed }) => removed.length === 0)
      ? group
      : sectionHunks(lines, group).map((hunk) => ({ ...hunk, canKeepBoth: false })),
  );
  const policy: Policy = ({ removed }) => (review === "none" || removed.length === 0 ? "yes" : "ask");
  return converse ? converse((reviewer) => decide(hunks, offset, policy, reviewer)) : decide(hunks, offset, policy);
}
