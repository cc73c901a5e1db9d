import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { defineConfig, type Options } from "tsup";

const common: Options = { target: "node20", removeNodeProtocol: false, minifySyntax: true, silent: true };

/** Turns each ES chunk into the form that the launcher runs: one function expression, in ASCII. */
const forTheLauncher: NonNullable<Options["esbuildPlugins"]>[number] = {
  name: "chunks for the launcher",
  setup({ onEnd, esbuild }) {
    onEnd(async ({ outputFiles = [] }) => {
      for (const file of outputFiles) {
        const { code } = await esbuild.transform(file.text, {
          format: "cjs",
          supported: { "dynamic-import": false },
          minifyWhitespace: true,
          lineLimit: 200,
        });
        const ascii = code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
        file.contents = Buffer.from(`(function (require, module, __filename, __dirname) {${ascii}})`);
      }
      const main = outputFiles.find(({ path }) => basename(path).startsWith("entry-"))?.path;
      if (!main) return;
      const text = basename(main);
      outputFiles.push({ path: join(dirname(main), "entry"), contents: Buffer.from(text), text, hash: "" });
    });
  },
};

/** Inside a script element, these would keep its end tag from ending it. */
const inlinable: typeof forTheLauncher = {
  name: "scripts that fit in a document",
  setup({ onEnd }) {
    onEnd(({ outputFiles = [] }) => {
      for (const file of outputFiles.filter(({ path }) => path.endsWith(".js")))
        file.contents = Buffer.from(file.text.replace(/(?<!\(\?)<(?=!--|script)/gi, "\\x3c"));
    });
  },
};

/** A bundle holds other people's libraries, whose licences must go with it. */
const licences = (path: string): typeof forTheLauncher => ({
  name: "licences",
  setup({ onEnd }) {
    onEnd(({ metafile }) => {
      const inputs = Object.keys(metafile?.inputs ?? {});
      const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
      const notices = [...folders].sort().map((folder) => {
        const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
        const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
        return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), "utf8").trim() : license}\n`;
      });
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, notices.join(`\n${"-".repeat(80)}\n`));
    });
  },
});

export default defineConfig([
  {
    ...common,
    format: "cjs",
    entry: { gotta: "src/cli/launcher.ts", import: "src/cli/import.ts", index: "src/index.ts" },
    dts: { entry: "src/index.ts" },
  },
  {
    // Each `import()` starts a chunk, so a command loads no code but its own. A chunk's name holds its digest.
    ...common,
    format: "esm",
    splitting: true,
    entry: { entry: "src/cli/main.ts" },
    outDir: "dist/cli",
    clean: true,
    outExtension: () => ({ js: ".script" }),
    define: { "import.meta.url": "__filename" },
    esbuildOptions(options) {
      options.alias = { "@neon-rs/load": "./src/catalog/sqlite-target.ts" };
      options.entryNames = "[name]-[hash]";
    },
    esbuildPlugins: [forTheLauncher, licences("dist/THIRD-PARTY-LICENSES.txt")],
  },
  {
    // The viewer's page, which goes into the document whole.
    silent: true,
    platform: "browser",
    target: ["chrome123", "firefox120", "safari17.5"],
    format: "esm",
    splitting: false,
    minify: true,
    noExternal: [/./],
    tsconfig: "src/web/page/tsconfig.json",
    entry: { live: "src/web/page/live.tsx", export: "src/web/page/export.tsx", style: "src/web/page/styles/index.css" },
    outDir: "dist/web",
    esbuildPlugins: [inlinable, licences("dist/web/THIRD-PARTY-LICENSES.txt")],
  },
]);
