import type { Duplicate, Rule } from "./duplicates.js";
import type { Hunk } from "./hunks.js";

/** The user, on a terminal. Each method throws if they break off. */
export interface Reviewer {
  arbitrate(duplicate: Duplicate): Promise<Rule>;
  /** The lines to put in the hunk's place, or why there are none. */
  judge(hunk: Hunk, position: { index: number; count: number; line: number }): Promise<string[] | "no" | "quit">;
}

/** Settles a hunk without the user, if it can. */
export type Policy = (hunk: Hunk) => "yes" | "no" | "ask";

export interface Decisions {
  /** With the lines that the user chose. */
  accepted: Hunk[];
  rejected: Hunk[];
  /** Nobody judged them. */
  left: Hunk[];
}

export const automatically: Policy = ({ kind, unsupported }) => {
  if (kind === "deletion") return "no";
  return kind === "modification" || unsupported.length > 0 ? "ask" : "yes";
};

/** `offset` is the number of lines in the file before those that the hunks count. */
export async function decide(
  hunks: readonly Hunk[],
  offset: number,
  policy: Policy,
  reviewer?: Reviewer,
): Promise<Decisions> {
  const decisions: Decisions = { accepted: [], rejected: [], left: [] };
  const position = { index: 0, count: hunks.filter((hunk) => policy(hunk) === "ask").length };
  let asking = reviewer;
  for (const hunk of hunks) {
    const settled = policy(hunk);
    const line = offset + hunk.start + 1;
    const verdict =
      settled === "ask" ? await asking?.judge(hunk, { ...position, line }) : settled === "yes" ? hunk.lines : "no";
    if (settled === "ask") position.index++;
    if (verdict === "quit") asking = undefined;
    if (verdict === undefined || verdict === "quit") decisions.left.push(hunk);
    else if (verdict === "no") decisions.rejected.push(hunk);
    else {
      const text = verdict.join("\n");
      const unsupported = hunk.unsupported.filter((claim) => text.includes(claim.text));
      decisions.accepted.push({ ...hunk, lines: verdict, unsupported });
    }
  }
  return decisions;
}
