import { asText } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";

/** A flag of a provider's command. Its key is its name in camel case: `titleOnly` is `--title-only`. */
export interface Flag {
  help: string;
  /** The name of its value in the help. A flag with none of `value`, `choices` and `number` is a switch. */
  value?: string;
  choices?: readonly string[];
  number?: true;
  /** It may be given several times. */
  many?: true;
}

export type Flags = Readonly<Record<string, Flag>>;

type ValueOf<F> = F extends { many: true }
  ? string[]
  : F extends { number: true }
    ? number
    : F extends { choices: readonly (infer Choice)[] }
      ? Choice
      : F extends { value: string }
        ? string
        : boolean;

/** What the user gave for these flags. */
export type Values<F extends Flags> = string extends keyof F
  ? Record<string, unknown>
  : { [Key in keyof F]?: ValueOf<F[Key]> };

export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

export function takesValue({ value, choices, number }: Flag): boolean {
  return Boolean(value || choices || number);
}

/** Flags and text on one line, the same for every order in which they were typed. */
export function spell(flags: Flags, values: Record<string, unknown>, text: string): string {
  const words = Object.keys(flags).flatMap((key) =>
    [values[key] ?? []].flat().flatMap((value) => {
      if (typeof value === "boolean") return value ? [flagName(key)] : [];
      return [flagName(key), /^[^\s"\p{Cc}]+$/u.test(String(value)) ? String(value) : JSON.stringify(value)];
    }),
  );
  const plain = !/^[-\s]|\s$|\p{Cc}/u.test(text);
  return [...words, ...(plain ? [text] : ["--", JSON.stringify(text)])].join(" ").trimEnd();
}

/** The reverse of `spell`. Undefined if a flag is unknown or has a wrong value. */
export function unspell(flags: Flags, line: string): { values: Record<string, unknown>; text: string } | undefined {
  const values: Record<string, unknown> = {};
  let rest = line;
  const next = (): string | undefined => {
    const [whole = "", word] = /^("(?:[^"\\]|\\.)*"|\S+) */.exec(rest) ?? [];
    rest = rest.slice(whole.length);
    return word?.startsWith('"') ? asText(parseJson(word)) : word;
  };
  while (rest.startsWith("--")) {
    const name = next();
    if (name === "--") {
      const text = next();
      return text === undefined || rest ? undefined : { values, text };
    }
    const [key, flag] = Object.entries(flags).find(([candidate]) => flagName(candidate) === name) ?? [];
    if (!key || !flag) return undefined;
    const value = takesValue(flag) ? next() : "";
    if (value === undefined || flag.choices?.includes(value) === false) return undefined;
    if (flag.number && !/^\d{1,15}$/.test(value)) return undefined;
    if (flag.many) values[key] = [...((values[key] as string[] | undefined) ?? []), value];
    else values[key] = flag.number ? Number(value) : takesValue(flag) ? value : true;
  }
  return { values, text: rest };
}
