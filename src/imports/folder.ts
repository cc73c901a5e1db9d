import type { ReadContext } from "../evidence/read.js";
import type { Workspace } from "../session/workspace.js";

export interface ImportContext extends ReadContext {
  readonly options: { session?: string; actor?: string };
  workspace(): Workspace;
  readonly dryRun: boolean;
}

/** One thing that was looked at, and what was new in it. */
export interface ImportResult {
  kind: "transcript" | "python-session" | "decisions";
  path: string;
  session: string;
  title: string | null;
  /** What opens it, if anything does. */
  locator: string | null;
  /** Counts of what was stored, by singular noun, such as { memory: 3 }; empty if nothing was new. */
  added: Record<string, number>;
  /** Of decisions: those that are new, and those that the new ones supersede. */
  memories?: ImportedMemory[];
}

export interface ImportedMemory {
  title: string;
  inForce: boolean;
  /** Why it is not. */
  reason: "proposed" | "rejected" | "deprecated" | "superseded" | null;
}

export interface FolderImporter {
  /** All that is in a folder of this kind is its own, so no transcripts are looked for there. */
  exclusive?: true;
  /** Cheap, and false for a folder of agents' transcripts or an ordinary source tree. May also take a single file. */
  recognises(path: string): boolean | Promise<boolean>;
  run(context: ImportContext, path: string): Promise<ImportResult[]>;
}
