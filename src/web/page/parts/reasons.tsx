import type { JSX } from "preact";
import { routeTo } from "../../routes.js";
import type { Commit, Memory, Source, Story } from "../../shapes.js";
import { useOrigin } from "../state.js";
import { Badge, counted, Empty, Fact, Time } from "./basics.js";

/** Beyond this, what was merely read for a commit is folded away. */
const MOST_READ = 4;

export function SourceLink({ used }: { used: Source }): JSX.Element {
  const { only } = useOrigin();
  const { locator, artifactLocator, state, title, changed, visibility } = used;
  const absence = only ? "that is left out of this export" : "in a session that is not here; try gotta pull";
  if (artifactLocator === null)
    return <div class="faint">Evidence {state === "forgotten" ? "that was forgotten" : absence}</div>;
  return (
    <div class="cite">
      <a href={routeTo.source(artifactLocator)}>{title ?? locator}</a>
      {visibility === "restricted" && <Badge word="restricted" />}
      {changed && (
        <a class="badge warn" href={routeTo.source(changed.artifactLocator, { against: artifactLocator })}>
          changed since
        </a>
      )}
      {used.quote && <blockquote>{used.quote}</blockquote>}
    </div>
  );
}

export function MemoryCard({ memory, whole }: { memory: Memory; whole?: boolean }): JSX.Element {
  const { id, kind, text, status, why, rejected, cites, files, doubts, supersededBy, supersedes, session } = memory;
  const { hasCode, only } = useOrigin();
  const links = (ids: readonly string[]): JSX.Element[] =>
    ids.map((other) => (
      <a key={other} class="mono spaced" href={routeTo.memory(other)}>
        {other.slice(0, 8)}
      </a>
    ));
  return (
    <article class={status === "superseded" ? "card memory superseded" : "card memory"}>
      <header>
        <Badge word={kind} />
        {status !== "active" && <Badge word={status}>{memory.withdrawn ? "withdrawn" : status}</Badge>}
        {memory.inferred && <Badge word="inferred">link inferred</Badge>}
        <span class="meta">
          <span>{memory.author}</span>
          {memory.model && <span>written by {memory.model}</span>}
          <Time at={memory.time} />
        </span>
      </header>
      {whole ? (
        <h1>{text}</h1>
      ) : (
        <h3>
          <a data-row href={routeTo.memory(id)}>
            {text}
          </a>
        </h3>
      )}
      <dl class="facts">
        <Fact name="Why">{why}</Fact>
        <Fact name="Rejected">
          {rejected.map(({ option, reason }) => (
            <div key={option}>
              <b>{option}</b>
              {reason && ` — ${reason}`}
            </div>
          ))}
        </Fact>
        <Fact name="Constraints">{memory.constraints.join("\n")}</Fact>
        <Fact name="Directives">{memory.directives.join("\n")}</Fact>
        {memory.details.map(({ label, text: detail }) => (
          <Fact key={label} name={label}>
            {detail}
          </Fact>
        ))}
        <Fact name="Sources">
          {cites.map((used) => (
            <SourceLink key={used.contentLocator} used={used} />
          ))}
        </Fact>
        <Fact name="Replaced by">{links(supersededBy)}</Fact>
        <Fact name="Check">
          {doubts.flatMap(({ signal, message }) => (signal === "source-changed" ? [] : message)).join("\n")}
        </Fact>
        {whole && (
          <>
            <Fact name="Replaces">{links(supersedes)}</Fact>
            <Fact name="Files">
              {files.map(({ path }) => (
                <a key={path} class="mono spaced" href={hasCode ? routeTo.file(path) : undefined}>
                  {path}
                </a>
              ))}
            </Fact>
            <Fact name="Tags">{memory.tags.join(", ")}</Fact>
            <Fact name="Recorded in">
              {session ? <a href={routeTo.session(only ?? session)}>{session}</a> : "a commit's trailers"}
            </Fact>
          </>
        )}
      </dl>
    </article>
  );
}

export function CommitLink({ commit }: { commit: Commit }): JSX.Element {
  return (
    <a class="row" data-row href={routeTo.commit(commit.commit)}>
      <span class="grow">
        <span class="title">{commit.subject}</span>
        <CommitMeta commit={commit} />
      </span>
    </a>
  );
}

export function CommitMeta({ commit: { commit, author, time } }: { commit: Commit }): JSX.Element {
  return (
    <span class="meta">
      <span class="mono">{commit.slice(0, 7)}</span>
      {author && <span>{author}</span>}
      <Time at={time} />
    </span>
  );
}

export function hasReasons({ memories, evidence, conversations, missingMemories }: Story): boolean {
  return memories.length + evidence.length + conversations.length + missingMemories > 0;
}

/** All that is behind a commit. */
export function Reasons({ story, open }: { story: Story; open?: boolean }): JSX.Element {
  const { commit, memories, evidence, conversations, missingMemories, revertedBy } = story;
  if (!hasReasons(story))
    return (
      <Empty
        small
        title="No reasons are recorded for this commit."
        run={["gotta remember <text>", `gotta link ${commit.slice(0, 7)}`]}
      />
    );
  const cited = new Set(memories.flatMap(({ cites }) => cites.map(({ contentLocator }) => contentLocator)));
  const others = evidence.filter(({ contentLocator }) => !cited.has(contentLocator));
  return (
    <div class="stack">
      {revertedBy && <Empty small title={`This commit was reverted by ${revertedBy.slice(0, 7)}.`} />}
      {memories.map((memory) => (
        <MemoryCard key={memory.id} memory={memory} />
      ))}
      {conversations.map(({ artifactLocator, title, quotes }) => (
        <article key={artifactLocator} class="card memory">
          <header>
            <Badge word="transcript">conversation</Badge>
            <Badge word="inferred">link inferred</Badge>
          </header>
          <h3>
            <a href={routeTo.source(artifactLocator)}>{title ?? artifactLocator}</a>
          </h3>
          <dl class="facts">
            {quotes.map(({ role, text }) => (
              <Fact key={text} name={role === "user" ? "User" : "Agent"}>
                <q>{text}</q>
              </Fact>
            ))}
          </dl>
        </article>
      ))}
      {others.length > 0 && (
        <details class="card" open={open || memories.length === 0 || others.length <= MOST_READ}>
          <summary>
            {counted(others.length, cited.size > 0 ? "more source" : "source")} read for this commit
            {others.some(({ inferred }) => inferred) && " (link inferred)"}
          </summary>
          {others.map((used) => (
            <SourceLink key={used.contentLocator} used={used} />
          ))}
        </details>
      )}
      {missingMemories > 0 && (
        <Empty
          small
          title={`${counted(missingMemories, "linked memory is", "linked memories are")} in a session that is not here.`}
          run={["gotta pull"]}
        />
      )}
    </div>
  );
}
