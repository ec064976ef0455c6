/** Builds `dist/`: one file for each entry point, the chunks that they share, and declarations. */
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const subpaths = Object.keys(manifest.exports).flatMap(
  (key) => key.match(/(?<=^\.\/)[\w-]+$/) ?? [],
);

const shared = {
  bundle: true,
  format: "esm",
  platform: "neutral",

  target: "es2022",
  packages: "external",
  external: ["node:*"],
  // Names are kept and lines are short, so that stack traces can be read.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 120,

  // Every file sits directly in it, so "./worker.js" is right whichever chunk says it.
  outdir: "dist",
  logLevel: "warning",
} satisfies BuildOptions;

rmSync("dist", { recursive: true, force: true });

// Node takes longer to find and link 200 modules than to run them. One build for all entry
// points, split into chunks, leaves one engine however many of them a program imports.
await build({
  ...shared,
  splitting: true,

  entryPoints: {
    index: "./src/index.ts",
    cli: "./src/cli/main.ts",
    "io-portable": "./src/io/portable.ts",
    ...Object.fromEntries(subpaths.map((name) => [name, `./src/${name}/index.ts`])),
  },
});

// The worker imports no chunk, so a bundler that merely copies it gets it right too.
await build({ ...shared, entryPoints: ["./runtime/threads/worker.js"] });

const tsc = ["node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json"];
execFileSync(process.execPath, tsc, { stdio: "inherit" });

// Arrays are disposable, which a user's `lib` setting may not know of.
const handle = "dist/types/src/array/ndarray.d.ts";
writeFileSync(handle, `/// <reference lib="esnext.disposable" />\n${readFileSync(handle)}`);
