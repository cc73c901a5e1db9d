import { isObject } from "../core/collections.js";

type Fields = Readonly<Record<string, unknown>>;

// Ids, digests and fixed words. A user's pattern for long numbers must not rewrite what holds records together.
const STRUCTURE = new Set(
  [
    "id clock time author type content revives records digests replaces todo via artifactKind provider visibility",
    "supersedes dependsOn related by head commit authoredAt patchId keys rewrites evidence memories seen launch",
  ].flatMap((names) => names.split(" ")),
);

/** Lists whose items pair one free field with ids and digests. */
const PAIRED: Readonly<Record<string, string>> = { cites: "locator", files: "path" };

/** The fields of a record that can hold what a user or a source wrote. */
export function freeFields(fields: Fields): Record<string, unknown> {
  const free = Object.entries(fields).filter(([name, value]) => !STRUCTURE.has(name) && value !== undefined);
  return Object.fromEntries(
    free.map(([name, value]) => [
      name,
      isPaired(name, value) ? value.map((item) => item[PAIRED[name] as string]) : value,
    ]),
  );
}

/** Without their names, which a user's pattern could match too. */
export function freeValues(fields: Fields): unknown[] {
  return Object.values(freeFields(fields));
}

/** The fields again, with what became of their `freeValues`. */
export function withFreeValues(fields: Fields, values: readonly unknown[]): Record<string, unknown> {
  const replaced = Object.keys(freeFields(fields)).map((name, position) => {
    const [old, value] = [fields[name], values[position]];
    const pair = (item: Fields, index: number): Fields => ({
      ...item,
      [PAIRED[name] as string]: (value as unknown[])[index],
    });
    return [name, isPaired(name, old) ? old.map(pair) : value];
  });
  return { ...fields, ...Object.fromEntries(replaced) };
}

function isPaired(name: string, value: unknown): value is Fields[] {
  return Object.hasOwn(PAIRED, name) && Array.isArray(value) && value.every(isObject);
}
