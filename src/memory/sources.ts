import type { Database } from "../catalog/database.js";
import { facetsWith } from "../catalog/facets.js";
import type { Artifact } from "../evidence/manifest.js";

/** Evidence as a decision or a commit used it. */
export interface UsedSource {
  /** Where it came from. */
  locator: string | null;
  /** Null unless it is `stored`. */
  artifactLocator: string | null;
  contentLocator: string;
  state: "stored" | "forgotten" | "missing";
  title: string | null;
  time: string | null;
  visibility: string | null;
  /** The latest capture of the source, if that reads differently. */
  changed: { artifactLocator: string; time: string } | null;
}

/** Another run of a command, or other piped text, is not a revision of the first. */
const UNREPEATABLE = ["exec", "stdin"];

/** The latest capture of these bytes, from the source and session given if there is a choice. */
export function artifactByDigest(
  db: Database,
  digest: string,
  near: { locator?: string; session?: string | null } = {},
): Artifact | undefined {
  const sql =
    "SELECT json FROM items WHERE digest = ? AND stream = 'manifest' ORDER BY locator = ? DESC, session = ? DESC, clock DESC LIMIT 1";
  const [row] = db.all<{ json: string }>(sql, [digest, near.locator ?? "", near.session ?? ""]);
  return row && (JSON.parse(row.json) as Artifact);
}

export function latestCapture(db: Database, locator: string): Artifact | undefined {
  const sql =
    "SELECT json FROM items WHERE locator = ? AND stream = 'manifest' ORDER BY clock DESC, record DESC LIMIT 1";
  const [row] = db.all<{ json: string }>(sql, [locator]);
  return row && (JSON.parse(row.json) as Artifact);
}

export function usedSource(
  db: Database,
  used: { digest: string; locator?: string; rendering?: string },
  session: string | null,
): UsedSource {
  const artifact = artifactByDigest(db, used.digest, { ...used, session });
  if (!artifact) {
    const state = facetsWith(db, "forgotten", [used.digest]).length > 0 ? "forgotten" : "missing";
    return {
      locator: state === "missing" ? (used.locator ?? null) : null,
      artifactLocator: null,
      contentLocator: `content:${used.digest}`,
      state,
      title: null,
      time: null,
      visibility: null,
      changed: null,
    };
  }
  const { artifactLocator, contentLocator, locator, title, time, visibility, provider, renderingDigest } = artifact;
  const latest = UNREPEATABLE.includes(provider) ? undefined : latestCapture(db, locator);
  const differs =
    latest && latest.digest !== used.digest && latest.renderingDigest !== (used.rendering ?? renderingDigest);
  const changed = differs ? { artifactLocator: latest.artifactLocator, time: latest.time } : null;
  return { locator, artifactLocator, contentLocator, state: "stored", title, time, visibility, changed };
}
