import type { ComponentChildren, JSX } from "preact";
import { type Route, routeTo } from "../../routes.js";
import type { Hit } from "../../shapes.js";
import { Await, Badge, Choice, counted, Empty, Pager, Time } from "../parts/basics.js";
import { useAnswer, useTitle } from "../state.js";

const KINDS = [
  ["memory", "Decisions"],
  ["evidence", "Evidence"],
  ["transcript", "Conversations"],
  ["note", "Notes"],
] as const;

export function SearchView(route: Route): JSX.Element {
  useTitle(route.params.q ?? "Search");
  return route.params.q ? <Results {...route} /> : <Empty title="Type some words into the box above." />;
}

function Results({ params }: Route): JSX.Element {
  const asked = useAnswer("search", params);
  return (
    <div class="narrow">
      <h1>
        <span class="faint">Search:</span> {params.q}
      </h1>
      <div class="toolbar">
        <Choice name="kind" value={params.kind} all="Everything" options={KINDS} />
        {asked.answer && <span class="faint">{counted(asked.answer.total, "hit")}</span>}
      </div>
      <Await asked={asked}>
        {(page) =>
          page.total === 0 ? (
            <Empty title="Nothing matches. A teammate's session may have it." run={["gotta pull"]} />
          ) : (
            <>
              <div class="card list">{page.items.map(rowOf)}</div>
              <Pager page={page} />
            </>
          )
        }
      </Await>
    </div>
  );
}

function rowOf({
  kind,
  id,
  title,
  status,
  locator,
  artifactLocator,
  session,
  author,
  time,
  snippets,
}: Hit): JSX.Element {
  const lines = snippets.flat();
  // A memory's first line is its title, and so is the heading of a source.
  const isTitle = ({ line, text }: (typeof lines)[number]): boolean => line === 1 && text.replace(/^# /, "") === title;
  const heading = lines.find(isTitle);
  const word = artifactLocator && kind === "discovery" ? "searched" : kind;
  return (
    <a key={id} class="row" data-row href={status ? routeTo.memory(id) : routeTo.source(id)}>
      <span class="grow">
        <span class={status === "superseded" ? "title struck" : "title"}>
          <Badge word={word} /> {heading ? marked(heading, heading.text.length - (title?.length ?? 0)) : title}
        </span>
        {lines
          .filter((line) => !isTitle(line))
          .map((line) => (
            <span key={line.line} class="soft clamp">
              {marked(line, 0)}
            </span>
          ))}
        <span class="meta">
          {artifactLocator && <span class="mono cut">{locator}</span>}
          <span>{author}</span>
          {session && <span>{session}</span>}
          <Time at={time} />
        </span>
      </span>
    </a>
  );
}

function marked({ text, matches }: Hit["snippets"][number][number], from: number): ComponentChildren {
  const ends = [from, ...matches.map(([, end]) => end)];
  return [
    ...matches.map(([start, end], index) => [
      text.slice(ends[index], start),
      <mark key={start}>{text.slice(start, end)}</mark>,
    ]),
    text.slice(ends.at(-1)),
  ];
}
