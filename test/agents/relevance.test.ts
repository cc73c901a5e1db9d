import { expect, test } from "vitest";
import { mostRelevant } from "../../src/synthesis/relevance.js";
import { type Case, HELD_OUT, MEMORIES, TUNING } from "./prompts.js";

const candidates = MEMORIES.map(([id, text, why, file]) => ({
  id,
  text,
  body: `${text}\n${why ?? ""}`,
  paths: file ? [file] : [],
}));

function judge(cases: Case[], among = (_: string[]) => candidates) {
  const found = cases.map(([prompt, ...relevant]) => ({
    prompt,
    relevant,
    ids: mostRelevant(prompt, among(relevant)),
  }));
  const right = found.flatMap(({ ids, relevant }) => ids.filter((id) => relevant.includes(id))).length;
  const wrong = found.flatMap(({ prompt, ids, relevant }) =>
    ids.filter((id) => !relevant.includes(id)).map((id) => `${id}: ${prompt}`),
  );
  const missed = found.flatMap(({ prompt, ids, relevant }) =>
    relevant.filter((id) => !ids.includes(id)).map((id) => `${id}: ${prompt}`),
  );
  return { right, wrong, missed };
}

test.each([
  ["tuning", TUNING],
  ["held-out", HELD_OUT],
])("most %s prompts get their memory, and hardly any gets another", (_, cases) => {
  const { right, wrong, missed } = judge(cases);
  expect(right / (right + wrong.length)).toBeGreaterThanOrEqual(0.9);
  expect(right / (right + missed.length)).toBeGreaterThanOrEqual(0.7);
});

test("a repository's only memory is given when it fits, and not for being the best there is", () => {
  const only = candidates.slice(0, 1);
  expect(mostRelevant("raise the payment retries", only)).toEqual(["retries"]);
  const others = [...TUNING, ...HELD_OUT].filter(([, id]) => id === undefined);
  expect(others.flatMap(([prompt]) => mostRelevant(prompt, only))).toEqual([]);
});

test("a verb that only asks for a change is no topic", () => {
  const text = "Cap retries at 3";
  const only = [{ id: "cap", text, body: `${text}\nthe bank locks after 4`, paths: [] }];
  const prompts = ["raise the retries to 5", "reduce retries", "raise the logo a little"];
  expect(prompts.map((prompt) => mostRelevant(prompt, only))).toEqual([["cap"], ["cap"], []]);
});

test("gives at most three, however many fit", () => {
  const many = ["soft", "hard", "daily", "weekly", "monthly"].map((word) => {
    const text = `The ${word} export quota is enforced by the gateway`;
    return { id: word, text, body: text, paths: [] };
  });
  expect(mostRelevant("where is the export quota enforced?", many)).toHaveLength(3);
});
