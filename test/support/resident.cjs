// Runs the built CLI again and again in one process, which spares most tests Node's start-up. Each command gets new
// copies of all the CLI's modules, and its own arguments, folder, environment and streams.
const fs = require("node:fs");
const { createRequire } = require("node:module");
const { dirname, join } = require("node:path");
const { Readable, Writable } = require("node:stream");
const { Script } = require("node:vm");

const cli = process.argv[2];
const folder = join(dirname(cli), "cli");
const cliRequire = createRequire(cli);
const compiled = new Map();

function chunk(name) {
  const filename = join(folder, name);
  if (!compiled.has(name))
    compiled.set(
      name,
      new Script(`(process) => ${fs.readFileSync(filename, "latin1")}`, { filename }).runInThisContext(),
    );
  return compiled.get(name);
}

process.on("message", ({ args, cwd, env, input }) => {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) if (env[name] === undefined) delete process.env[name];
  for (const [name, value] of Object.entries(env)) if (value !== undefined) process.env[name] = value;

  const [out, err] = [[], []];
  const sink = (chunks) => new Writable({ write: (bytes, _, done) => done(null, chunks.push(bytes)) });
  const own = {
    argv: [process.execPath, cli, ...args],
    stdin: Readable.from(input?.length ? [Buffer.from(input)] : []),
    stdout: sink(out),
    stderr: sink(err),
    exitCode: 0,
    exit: () => process.send({ status: own.exitCode, out: Buffer.concat(out), err: Buffer.concat(err) }),
  };
  const standIn = new Proxy(own, {
    get: (_, name) => (name in own ? own[name] : (process[name]?.bind?.(process) ?? process[name])),
  });
  // As with a file, whether there is any input is known at once.
  // Output goes through the streams only where it may be a terminal.
  const standard = { isFile: () => true, isCharacterDevice: () => true, size: input?.length ?? 0 };
  const fstatSync = (fd) => (fd <= 2 ? standard : fs.fstatSync(fd));
  const modules = new Map([
    ["node:fs", { exports: { ...fs, fstatSync } }],
    ["node:process", { exports: standIn }],
  ]);
  const load = (name) => {
    if (!modules.has(name)) {
      if (!name.startsWith("./")) return cliRequire(name);
      const module = { exports: {} };
      chunk(name)(standIn)(load, module, cli, dirname(cli));
      modules.set(name, module);
    }
    return modules.get(name).exports;
  };
  load.resolve = cliRequire.resolve;
  load(`./${fs.readFileSync(join(folder, "entry"), "utf8")}`);
});
process.on("disconnect", () => process.exit());
