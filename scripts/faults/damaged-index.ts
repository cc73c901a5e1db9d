import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sleep } from "../../src/core/pool.js";
import { answers, searchable, VIEWS } from "../lib/faults/fixtures.js";
import type { Trial } from "../lib/faults/trial.js";

const PAGE = 16_384;
/** SQLite has no checksums, so some of this damage reads as data. */
const INSIDE_PAGES = /pages|bits/;
const JOURNAL_MAGIC = Buffer.from("d9d505f920a163d7", "hex");

/** Damages the index in every way in turn. Each view must still work, and answer as before. */
export async function damagedIndex(trial: Trial): Promise<void> {
  const place = await searchable(trial);
  const expected = await answers(place);
  const cache = place.path(".git/gotta/cache");
  const path = join(cache, readdirSync(cache).find((name) => name.endsWith(".db")) as string);
  const sound = readFileSync(path);
  const garbage = (length: number): Buffer => Buffer.from(Array.from({ length }, () => trial.below(256)));
  const page = (): number => PAGE * trial.below(sound.length / PAGE);
  const edit = (times: number, change: (bytes: Buffer) => unknown): void => {
    const bytes = Buffer.from(sound);
    for (let time = 0; time < times; time++) change(bytes);
    writeFileSync(path, bytes);
  };
  const flip = (bytes: Buffer, at: number): number => bytes.writeUInt8(bytes.readUInt8(at) ^ (1 << trial.below(8)), at);
  const used = (): number => {
    for (let at = trial.below(sound.length); ; at = trial.below(sound.length)) if (sound[at]) return at;
  };
  const spoil = (text: string): void =>
    writeFileSync(path, sound.toString("latin1").replaceAll(text, `\xff${text.slice(1)}`), "latin1");
  const damages: Record<string, () => unknown> = {
    truncated: () => writeFileSync(path, sound.subarray(0, trial.below(sound.length))),
    "zeroed pages": () => edit(4, (bytes) => Buffer.alloc(PAGE).copy(bytes, page())),
    "flipped bits": () => edit(1 + trial.below(400), (bytes) => flip(bytes, used())),
    "text that is not UTF-8": () => spoil("budget"),
    "a column name that is not UTF-8": () => spoil("tip TEXT"),
    "garbage pages": () => edit(4, (bytes) => garbage(PAGE).copy(bytes, page())),
    "all garbage": () => writeFileSync(path, garbage(3 * PAGE)),
    "a leftover journal": () => writeFileSync(`${path}-journal`, Buffer.concat([JOURNAL_MAGIC, garbage(PAGE)])),
    "deleted in use": async () => {
      for (let time = 0; time < 12; time++) {
        try {
          rmSync(time % 2 ? path : cache, { recursive: true, force: true, maxRetries: 9 });
        } catch (error) {
          // The view has just made another file there.
          if ((error as NodeJS.ErrnoException).code !== "ENOTEMPTY") throw error;
        }
        await sleep(trial.below(80));
      }
    },
  };

  const kinds = Object.entries(damages);
  for (let round = 0; round < trial.scaled(45, kinds.length); round++) {
    const [kind, damage] = kinds[round % kinds.length] as [string, () => unknown];
    const damaging = damage();
    // Whichever view is first meets the damage.
    const first = trial.below(VIEWS.length);
    for (let step = 0; step < trial.scaled(VIEWS.length, 2) && step < VIEWS.length; step++) {
      const view = (first + step) % VIEWS.length;
      const args = VIEWS[view] as string[];
      const { status, stdout, stderr } = await place.with({ TEST_COLD: "1" }).run(args);
      trial.require(status === 0 && !/panic/.test(stderr), `${kind}: ${args.join(" ")} exited ${status}: ${stderr}`);
      const wrong = status === 0 && stdout !== expected[view];
      trial.require(!wrong || INSIDE_PAGES.test(kind), `${kind}: ${args.join(" ")} gave a wrong answer`);
      trial.count("wrong answers from damage inside pages, which SQLite read without an error", wrong);
      trial.count("answers checked");
    }
    await damaging;
    const doctor = await place.with({ TEST_COLD: "1" }).run(["doctor", "--fix", "--offline"]);
    trial.require(
      doctor.status === 0,
      `${kind}: doctor --fix exited ${doctor.status}: ${doctor.stdout}${doctor.stderr}`,
    );
    trial.count("damaged indexes");
  }
}
