import { compareText } from "../core/collections.js";
import { PLAIN_WORDS } from "./common-words.js";

// A search must return its best hits, however poor. This must return nothing for most prompts, so it scores on an
// absolute scale: 1 is a telling word that a prompt shares with one memory's statement and with no other memory.

export interface Candidate {
  id: string;
  /** The statement. */
  text: string;
  /** All of it, with its reasons and tags. */
  body: string;
  /** The files that it is pinned to. */
  paths: readonly string[];
}

const MOST = 3;
const ENOUGH = 1.45;
/** A memory that scores less than this share of the best one is left out. */
const NEAR_BEST = 0.6;
/** Up to this many words, a prompt shares few with a memory by chance. */
const SHORT_PROMPT = 12;
const WEIGHTS = { reasons: 0.6, routine: 0.3, fragment: 0.5, pair: 0.5, name: 0.6, soleTopic: 0.6, file: 2 };

/** What a request for any piece of programming is made of. */
const ROUTINE = `api app application branch broken browser bug build button call case change check class clean code command comment commit
  config create current data default delete directory doc error example explain fail failure feature field file fix folder
  format function handle help implement improve issue item job line list load local log main message method missing module
  move name number open option output package page path print problem project push read refactor remove rename replace
  repo repository request result return review script server service setting size source src step string summary support
  switch system table task team test text type update user value variable version write wrong
  adjust bump decrease increase lower raise reduce tweak`;
/** Leftovers of contractions, and the commonest words of some other languages. */
const FILLER = `aren didn doesn hasn haven isn shouldn wasn won wouldn aber auch auf aus bei das dem den der die ein eine für ist mit
  nach nicht noch sich sie sind und von warum wenn wie wir wird como con del esta este las los para pero por que una uma não
  aux avec dans des est les nous pas pour qui sur une`;

const WORD =
  /[\u2e80-\u9fff\uac00-\ud7af]+|\p{Lu}{2,}s?(?!\p{Ll})\d*|\p{Lu}?[\p{Ll}\p{M}]+\d*|\p{Lu}\d+|\d{3,}|(?:(?![\u2e80-\u9fff\uac00-\ud7af])[\p{Lo}\p{M}])+/gu;
/** Spelled as no ordinary word is: camelCase, snake_case, a ticket's key, a file's name. */
const NAME = /\b(?:[A-Za-z][a-z\d]*(?:[A-Z][a-z\d]+)+|[A-Za-z\d]+(?:_[A-Za-z\d]+)+|[A-Z]{2,}-\d+|[A-Z]{6,})\b/g;

const filler = new Set(FILLER.split(/\s+/));
const routine = new Set(ROUTINE.split(/\s+/).map(stem));

/** The ids of the candidates that bear on a prompt, best first. */
export function mostRelevant(prompt: string, candidates: readonly Candidate[]): string[] {
  const sequence = termsOf(prompt);
  const terms = [...new Set(sequence)];
  const pairs = new Set(pairsOf(sequence));
  const names = [...new Set(prompt.match(NAME))].filter((name) => /.[A-Z_-]/.test(name));
  const files = [...new Set(prompt.replaceAll("\\", "/").match(/[\w@./-]{1,200}\.[A-Za-z]\w*/g))].map((file) =>
    `/${file}`.replace(/^\/(?:@|\.\/)/, "/"),
  );
  const isNamed = (path: string): boolean =>
    files.some((file) => `/${path}`.endsWith(file) || file.endsWith(`/${path}`));

  const holders = new Map<string, number>();
  const matches = candidates.flatMap((candidate) => {
    // Each term is the start of a word, so most memories need not be split into words.
    const lower = candidate.body.toLowerCase();
    const pinned = candidate.paths.some(isNamed);
    if (!pinned && !terms.some((term) => lower.includes(term))) return [];
    const words = termsOf(candidate.body);
    const shared = terms.filter((term) => words.includes(term));
    for (const term of shared) holders.set(term, (holders.get(term) ?? 0) + 1);
    return [{ ...candidate, words, shared, pinned }];
  });
  const rarity = (count: number): number => 1 - Math.log(count) / Math.log(Math.max(candidates.length, 30) * 3);
  const worth = (term: string): number =>
    rarity(holders.get(term) ?? 1) *
    (routine.has(term) ? WEIGHTS.routine : /^[\d\u2e80-\ud7af]/.test(term) ? WEIGHTS.fragment : 1);
  const telling = terms.filter((term) => !routine.has(term));
  const pinnedCount = matches.filter(({ pinned }) => pinned).length;

  const scored = matches.map(({ id, text, body, words, shared, pinned }) => {
    const stated = new Set(termsOf(text));
    const parts = [
      ...shared.map((term) => worth(term) * (stated.has(term) ? 1 : WEIGHTS.reasons)),
      ...[...new Set(pairsOf(words))]
        .filter((pair) => pairs.has(pair))
        .map((pair) => WEIGHTS.pair * Math.max(...pair.split(" ").map(worth))),
      ...names.filter((name) => body.includes(name)).map(() => WEIGHTS.name),
      telling.length === 1 && stated.has(telling[0] as string) ? WEIGHTS.soleTopic : 0,
      pinned ? WEIGHTS.file * rarity(pinnedCount) : 0,
    ];
    return { id, pinned, score: parts.reduce((sum, part) => sum + part, 0) };
  });
  const needed = ENOUGH * Math.max(1, terms.length / SHORT_PROMPT) ** 0.4;
  const best = scored
    .filter(({ score }) => score >= needed)
    .sort((a, b) => b.score - a.score || compareText(a.id, b.id));
  return best
    .slice(0, MOST)
    .flatMap(({ id, score, pinned }) => (pinned || score >= NEAR_BEST * (best[0]?.score ?? 0) ? [id] : []));
}

/** The stems of the words that say something. Text without spaces goes by pairs of characters. */
function termsOf(text: string): string[] {
  return (text.match(WORD) ?? []).flatMap((word) => {
    if (word >= "\u2e80" && word < "\ud7b0") {
      const pairs = Array.from({ length: word.length - 1 }, (_, at) => word.slice(at, at + 2));
      return pairs.filter((pair) => !/[\u3041-\u309f]/.test(pair));
    }
    const lower = word.toLowerCase();
    const isShort = word.length < 3 && !/^\p{Lu}[\p{Lu}\d]$/u.test(word);
    return isShort || PLAIN_WORDS.has(lower) || filler.has(lower) ? [] : [stem(lower)];
  });
}

function stem(word: string): string {
  return word
    .replace(/(?<=...)(?:ie[sd]|(?<!s)s)$/, "")
    .replace(/(?<=...)(?:ing|ed)$|(?<=.....)(?:ment|ion)$/, "")
    .replace(/(?<=...)[ey]$/, "")
    .replace(/(?<=..)([b-df-hj-np-rtv-z])\1$/, "$1")
    .slice(0, 8);
}

function pairsOf(terms: readonly string[]): string[] {
  return terms.slice(1).map((term, at) => `${terms[at]} ${term}`);
}
