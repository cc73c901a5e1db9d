import type { MemoryStatus } from "./library.js";

/** What text calls a memory's status. */
export function standingWord({ status, withdrawn }: { status: MemoryStatus | null; withdrawn: boolean }): string {
  return withdrawn ? "withdrawn" : (status ?? "");
}
