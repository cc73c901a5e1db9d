import type { Stage } from "../../catalog/catalog.js";
import type { Database } from "../../catalog/database.js";
import { sourceName } from "../../catalog/events.js";
import { facetsWith, setStageState, stageState } from "../../catalog/facets.js";
import { heldBy, LISTED, limitTo, rowsMatching, type Where } from "../../catalog/filters.js";
import type { Artifact } from "../../evidence/manifest.js";
import type { Library } from "../../memory/library.js";
import type { Locate } from "./identity.js";

/** How links become locators. That depends on which sites are set up, which `state` stands for. */
export interface Routes {
  state: string;
  load(sites: readonly Site[]): Promise<Locate>;
}

/** A site that a session has read from through a provider, and one of its links. */
export interface Site {
  provider: string;
  origin: string;
  link: string;
}

function sitesOf(db: Database, session: string): Site[] {
  return db.all("SELECT provider, origin, link FROM sites WHERE session = ? ORDER BY provider, origin", [session]);
}

/** Keeps the references between a session's sources up to date. */
export function webStage(session: string, routes: Routes, progress: (message: string) => void): Stage {
  const name = `routes ${session}`;
  const stateOf = (db: Database): string =>
    [routes.state, ...sitesOf(db, session).map(({ provider, origin }) => provider + origin)].join();
  const rerouted = (db: Database): boolean => stageState(db, name) !== stateOf(db);
  return {
    isBehind: (db) =>
      rerouted(db) || db.all("SELECT 1 FROM sources WHERE session = ? AND mined = 0 LIMIT 1", [session]).length > 0,
    async catchUp(db) {
      if (rerouted(db)) {
        db.run("DELETE FROM edges WHERE source IN (SELECT id FROM sources WHERE session = ?)", [session]);
        db.run("DELETE FROM targets WHERE session = ?", [session]);
        db.run("UPDATE sources SET mined = 0 WHERE session = ? AND mined", [session]);
        setStageState(db, name, stateOf(db));
      }
      await (await import("./mine.js")).mine(db, session, await routes.load(sitesOf(db, session)), progress);
    },
  };
}

/** A source of a session, by its latest capture. */
export interface Source {
  id: number;
  artifact: Artifact;
  isSearch: boolean;
  /** How many other sources refer to it, searches apart. */
  cited: number;
  revisions: number;
}

/** The ids of the sources that a view is about; undefined for all. */
export type Scope = readonly number[] | undefined;

export function within(scope: Scope, column = "sources.id"): Where {
  return scope ? { sql: `${column} IN ${LISTED}`, values: [JSON.stringify(scope)] } : { sql: "1", values: [] };
}

/** A session's sources, and what connects them. */
export class Web {
  readonly db: Database;
  private lastText: { digest: string; text: string } | undefined;

  constructor(
    readonly library: Library,
    readonly session: string,
  ) {
    this.db = library.db;
  }

  sites(): Site[] {
    return sitesOf(this.db, this.session);
  }

  /** In the order given. */
  sources(ids: readonly number[]): Source[] {
    const rows = this.db.rows<[number, Artifact, number, number, number]>(
      "sources.id, json(json), search, cited, revisions",
      `FROM sources JOIN items ON items.id = item WHERE sources.id IN ${LISTED}`,
      [JSON.stringify(ids)],
    );
    const found = new Map(
      rows.map(([id, artifact, search, cited, revisions]) => [
        id,
        { id, artifact, isSearch: !!search, cited, revisions },
      ]),
    );
    return ids.flatMap((id) => found.get(id) ?? []);
  }

  /** The most cited first, and then the latest. */
  ranked(searches: boolean, scope: Scope, limit: number): number[] {
    const { sql, values } = within(scope);
    const from = `FROM (SELECT id FROM sources WHERE session = ? AND search = ? AND ${sql}
      ORDER BY cited DESC, clock DESC, record DESC ${limitTo(limit)})`;
    return this.db.rows<[number]>("id", from, [this.session, Number(searches), ...values]).flat();
  }

  count(searches: boolean, scope?: Scope): number {
    const { sql, values } = within(scope);
    const query = `SELECT count(*) AS count FROM sources WHERE session = ? AND search = ? AND ${sql}`;
    return this.db.all<{ count: number }>(query, [this.session, Number(searches), ...values])[0]?.count ?? 0;
  }

  restrictedCount(scope: Scope): number {
    const { sql, values } = within(scope);
    const query = `SELECT count(*) AS count FROM sources CROSS JOIN items ON items.id = item
      WHERE sources.session = ? AND ${sql} AND json ->> 'visibility' = 'restricted'`;
    return this.db.all<{ count: number }>(query, [this.session, ...values])[0]?.count ?? 0;
  }

  /** The sources that one actor read, and whose locators, title or provider match. Undefined if neither is asked. */
  matching({ filter, actor }: { filter?: string | undefined; actor?: string | undefined }): Scope {
    if (filter === undefined && actor === undefined) return undefined;
    const held = actor ? heldBy(actor) : { sql: "1", values: [] };
    const rows = this.db.rows<[number, string]>(
      "sources.id, label",
      `FROM sources JOIN items USING (locator, session) WHERE session = ? AND +stream = 'manifest' AND ${held.sql}`,
      [this.session, ...held.values],
    );
    return [...new Set((filter === undefined ? rows : rowsMatching(rows, filter)).map(([id]) => id))];
  }

  /** The source of each of these payloads that the session has. */
  owners(digests: readonly string[]): Map<string, number> {
    const from = `FROM items INDEXED BY items_by_digest CROSS JOIN sources USING (locator, session)
      WHERE digest IN ${LISTED} AND session = ? AND stream = 'manifest'`;
    const rows = this.db.rows<[string, number, string]>("digest, sources.id, locator", from, [
      JSON.stringify(digests),
      this.session,
    ]);
    return new Map(rows.sort((a, b) => (a[2] < b[2] ? 1 : -1)).map(([digest, id]) => [digest, id]));
  }

  /** What these sources refer to: the target, and its source if it has been read. */
  outgoing(ids: readonly number[]): [from: number, target: number, to: number | null][] {
    const from = `FROM (SELECT edges.source AS origin, target, targets.source AS read
      FROM edges JOIN targets ON targets.id = target WHERE edges.source IN ${LISTED} ORDER BY place, key)`;
    return this.db.rows("origin, target, read", from, [JSON.stringify(ids)]);
  }

  /** The sources that refer to one, or that it refers to, the most cited first. */
  neighbours(id: number, limit: number): number[] {
    const from = `FROM (SELECT id FROM sources WHERE id != ?1 AND id IN (
      SELECT targets.source FROM edges JOIN targets ON targets.id = target WHERE edges.source = ?1
      UNION SELECT edges.source FROM targets JOIN edges ON target = targets.id WHERE targets.source = ?1)
      ORDER BY cited DESC, clock DESC, record DESC ${limitTo(limit)})`;
    return this.db.rows<[number]>("id", from, [id]).flat();
  }

  /** The sources whose references were followed to this one. */
  ledFrom({ artifact }: Source): number[] {
    const digests = facetsWith(this.db, "via", [sourceName(this.session, artifact.locator)]).map(
      ({ subject }) => subject,
    );
    return digests.length > 0 ? [...new Set(this.owners(digests).values())] : [];
  }

  /** Each capture that reads differently from the one before it, oldest first, with the time when it was made. */
  revisions({ artifact: { locator } }: Source): Artifact[] {
    const from = `FROM (SELECT json, at FROM events INDEXED BY events_by_subject JOIN items ON items.id = item
      WHERE events.session = ? AND events.stream = 'manifest' AND subject = ? ORDER BY events.clock, events.record)`;
    return this.db
      .rows<[Artifact, number]>("json(json), at", from, [this.session, locator])
      .map(([artifact, at]) => ({ ...artifact, time: new Date(at).toISOString() }))
      .filter((artifact, index, all) => artifact.renderingDigest !== all[index - 1]?.renderingDigest);
  }

  text({ locator, digest }: Artifact): string {
    const sql = "SELECT body FROM items JOIN docs ON docs.id = doc WHERE locator = ? AND session = ? AND digest = ?";
    // The leads of one long text come one after another.
    if (this.lastText?.digest !== digest)
      this.lastText = {
        digest,
        text: this.db.all<{ body: string }>(sql, [locator, this.session, digest])[0]?.body ?? "",
      };
    return this.lastText.text;
  }
}

export function titleOf({ title, name }: Artifact): string {
  return title ?? name;
}
