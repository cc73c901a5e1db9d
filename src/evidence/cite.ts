import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { codeOf, GottaError } from "../core/errors.js";
import type { Artifact } from "./manifest.js";
import { type ReadContext, read } from "./read.js";

/** The evidence that a target stands for: its last capture, and a fresh one only if it is a local file or has none. */
export async function evidenceFor(context: ReadContext, target: string): Promise<Artifact> {
  return (await citedEvidence(context, target)).artifact;
}

/** The same, and whether it was read just now. */
export async function citedEvidence(
  context: ReadContext,
  target: string,
): Promise<{ artifact: Artifact; fresh: boolean }> {
  const local = existsSync(resolve(context.cwd, target));
  const stored = local
    ? undefined
    : await read(context, target, { offline: true, save: false, depth: 1 }).catch((error: unknown) => {
        if (codeOf(error) !== "unknown-locator") throw error;
      });
  const { artifact } = stored ?? (await read(context, target, { save: local || undefined, depth: 1 }));
  if (artifact) return { artifact, fresh: !stored };
  throw new GottaError("bad-locator", `${target} is a record, not evidence`, {
    usage: true,
    hint: "Name an artifact, a URL or a file.",
  });
}
