import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const CLI = fileURLToPath(new URL("../../dist/gotta.cjs", import.meta.url));

export const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

async function execute(program, args, options) {
  const running = promisify(execFile)(program, args, options);
  running.child.stdin.end();
  return running;
}

const executeGotta = (args, options) => execute(process.execPath, [CLI, ...args], options);

/** One investigator at work in `dir`. A command that fails rejects, with its stderr in the message. */
export function actor(name, { dir, env, say, runGotta = executeGotta }) {
  const email = `${name}@acme.test`;
  const identity = {
    GIT_AUTHOR_NAME: name,
    GIT_AUTHOR_EMAIL: email,
    GIT_COMMITTER_NAME: name,
    GIT_COMMITTER_EMAIL: email,
  };

  async function run(program, args, more = {}) {
    say(`${name}$ ${program} ${args.map(quoted).join(" ")}`);
    const options = { cwd: dir, env: { ...env, ...identity, GOTTA_ACTOR: name, ...more } };
    return (await (program === "git" ? execute("git", args, options) : runGotta(args, options))).stdout;
  }

  const gotta = (...args) => run("gotta", args);
  const git = (...args) => run("git", args);

  return {
    gotta,
    git,
    /** Without a token, Jira and Confluence searches say that they are incomplete. With one, plain http is warned of. */
    search(query) {
      const tokens = { GOTTA_JIRA_TOKEN: "stand-in", GOTTA_CONFLUENCE_TOKEN: "stand-in" };
      return run("gotta", ["search", query], tokens);
    },
    /** One after the other, so that the timeline is the same on every run. */
    async read(...targets) {
      for (const target of targets) await gotta("read", target);
    },
    async remember({ text, ...fields }) {
      const flags = Object.entries(fields).flatMap(([flag, values]) =>
        [values].flat().flatMap((value) => [`--${flag}`, value]),
      );
      return JSON.parse(await gotta("remember", text, ...flags, "--json")).items[0];
    },
    write(files) {
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(dir, path)), { recursive: true });
        writeFileSync(join(dir, path), content);
      }
    },
    commit: (message) => git("commit", "-qam", message),
  };
}
