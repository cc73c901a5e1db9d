/** Part of the file's name, so that two versions of gotta never share an index. */
export const SCHEMA_VERSION = 4;

export const SCHEMA = `
  CREATE TABLE IF NOT EXISTS refs (
    session TEXT, actor TEXT, tip TEXT, tree TEXT, PRIMARY KEY (session, actor)
  ) WITHOUT ROWID;

  -- One row for each distinct text, whatever the number of records and sessions that hold it.
  CREATE TABLE IF NOT EXISTS docs (id INTEGER PRIMARY KEY, key TEXT UNIQUE, title TEXT, body TEXT);
  CREATE TABLE IF NOT EXISTS sketches (id INTEGER PRIMARY KEY, bits BLOB);
  CREATE VIRTUAL TABLE IF NOT EXISTS words USING fts5(
    title, body, content = docs, content_rowid = id, tokenize = 'porter unicode61 remove_diacritics 2'
  );

  -- One row for each journal record, and for each source and digest, however often it was fetched.
  -- "repeated" marks an artifact that reads the same as a later one of its source.
  CREATE TABLE IF NOT EXISTS items (
    id INTEGER PRIMARY KEY, session TEXT, locator TEXT, digest TEXT, stream TEXT, kind TEXT, provider TEXT,
    actors TEXT, label TEXT, doc INTEGER, clock INTEGER, record TEXT, fetches INTEGER, repeated INTEGER, json TEXT,
    UNIQUE (locator, session, digest)
  );
  CREATE INDEX IF NOT EXISTS items_by_digest ON items (digest);
  CREATE INDEX IF NOT EXISTS memories_by_time ON items (clock, id, digest) WHERE stream = 'memory';
  CREATE INDEX IF NOT EXISTS memories_by_session ON items (session, clock, record, kind, digest) WHERE stream = 'memory';
  CREATE INDEX IF NOT EXISTS items_by_time ON items (session, stream, clock, record);
  CREATE INDEX IF NOT EXISTS items_by_doc ON items (doc, session, repeated, clock, record, stream, digest);

  -- Links and supersessions by their record's id, and the state of the history that was read for trailers.
  CREATE TABLE IF NOT EXISTS facts (id TEXT PRIMARY KEY, json TEXT) WITHOUT ROWID;
  -- Whatever memories and links are looked up by. The subject is a memory or a commit; the source is what says so.
  CREATE TABLE IF NOT EXISTS facets (facet TEXT, value TEXT, subject TEXT, source TEXT);
  CREATE INDEX IF NOT EXISTS facets_by_value ON facets (facet, value, subject, source);
  CREATE INDEX IF NOT EXISTS facets_by_source ON facets (source);

  -- How many artifacts each provider, kind and set of actors has, kept up to date so that no view must count.
  CREATE TABLE IF NOT EXISTS tallies (
    session TEXT, provider TEXT, kind TEXT, actors TEXT, count INTEGER, PRIMARY KEY (session, provider, kind, actors)
  ) WITHOUT ROWID;
  CREATE TRIGGER IF NOT EXISTS tally_new AFTER INSERT ON items WHEN new.stream = 'manifest' BEGIN
    INSERT INTO tallies VALUES (new.session, new.provider, new.kind, new.actors, 1) ON CONFLICT DO UPDATE SET count = count + 1;
  END;
  CREATE TRIGGER IF NOT EXISTS tally_moved AFTER UPDATE OF provider, kind, actors ON items WHEN new.stream = 'manifest' BEGIN
    UPDATE tallies SET count = count - 1 WHERE (session, provider, kind, actors) = (old.session, old.provider, old.kind, old.actors);
    INSERT INTO tallies VALUES (new.session, new.provider, new.kind, new.actors, 1) ON CONFLICT DO UPDATE SET count = count + 1;
  END;

  -- One row for each record, by wall time. The subject is a source, a todo or a commit. Records that views fold are whole.
  CREATE TABLE IF NOT EXISTS events (
    session TEXT, at INTEGER, clock INTEGER, record TEXT, actor TEXT, stream TEXT, kind TEXT, provider TEXT,
    item INTEGER, subject TEXT, whole TEXT, PRIMARY KEY (session, at, clock, record, actor)
  ) WITHOUT ROWID;
  CREATE INDEX IF NOT EXISTS events_by_subject ON events (session, stream, subject, clock) WHERE subject IS NOT NULL;
  CREATE INDEX IF NOT EXISTS whole_events ON events (session, stream, clock) WHERE whole IS NOT NULL;
  CREATE TABLE IF NOT EXISTS event_tallies (
    session TEXT, stream TEXT, actor TEXT, kind TEXT, provider TEXT, count INTEGER, latest INTEGER,
    PRIMARY KEY (session, stream, actor, kind, provider)
  ) WITHOUT ROWID;
  CREATE TRIGGER IF NOT EXISTS tally_event AFTER INSERT ON events BEGIN
    INSERT INTO event_tallies VALUES (new.session, new.stream, new.actor, new.kind, coalesce(new.provider, ''), 1, new.at)
    ON CONFLICT DO UPDATE SET count = count + 1, latest = max(latest, new.at);
  END;

  -- One row for each source of a session, with its latest capture. What follows "mined" is filled in by views.
  CREATE TABLE IF NOT EXISTS sources (
    id INTEGER PRIMARY KEY, session TEXT, locator TEXT, item INTEGER, clock INTEGER, record TEXT, search INTEGER,
    provider TEXT, actor TEXT, acquired INTEGER, created INTEGER, updated INTEGER,
    mined INTEGER DEFAULT 0, revisions INTEGER DEFAULT 1, cited INTEGER DEFAULT 0, UNIQUE (session, locator)
  );
  CREATE INDEX IF NOT EXISTS unmined_sources ON sources (session) WHERE mined = 0;
  CREATE INDEX IF NOT EXISTS changed_sources ON sources (session, clock) WHERE revisions > 1;
  CREATE INDEX IF NOT EXISTS sources_by_rank ON sources (session, search, cited, clock, record);
  CREATE INDEX IF NOT EXISTS sources_by_reader ON sources (session, search, actor, provider, created, updated, acquired);
  CREATE TABLE IF NOT EXISTS sites (
    session TEXT, provider TEXT, origin TEXT, link TEXT, PRIMARY KEY (session, provider, origin)
  ) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS terms (source INTEGER PRIMARY KEY, gist TEXT, counts TEXT);

  -- Whatever a session's sources refer to. It has a source once it is read, and a rank while something refers to it.
  CREATE TABLE IF NOT EXISTS targets (
    id INTEGER PRIMARY KEY, session TEXT, key TEXT, locator TEXT, provider TEXT, source INTEGER,
    cited INTEGER DEFAULT 0, found INTEGER DEFAULT 0, rank INTEGER DEFAULT 0, UNIQUE (session, key)
  );
  CREATE INDEX IF NOT EXISTS targets_by_rank ON targets (session, rank DESC, key) WHERE rank > 0;
  CREATE INDEX IF NOT EXISTS targets_by_provider ON targets (session, provider, source, rank) WHERE rank > 0;
  CREATE INDEX IF NOT EXISTS targets_by_source ON targets (source) WHERE source IS NOT NULL;
  CREATE TABLE IF NOT EXISTS edges (
    source INTEGER, target INTEGER, search INTEGER, place INTEGER, count INTEGER, PRIMARY KEY (source, target)
  ) WITHOUT ROWID;
  CREATE INDEX IF NOT EXISTS edges_by_target ON edges (target, search, place, count);

  -- One row for each chunk of a document that a model has embedded. "last" marks the one that completes it.
  CREATE TABLE IF NOT EXISTS vectors (model TEXT, doc INTEGER, start INTEGER, finish INTEGER, last INTEGER, vector BLOB);
  CREATE UNIQUE INDEX IF NOT EXISTS vectors_by_doc ON vectors (model, doc, last, start);
  PRAGMA user_version = 1;
`;
