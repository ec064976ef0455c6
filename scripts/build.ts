/** Builds `dist/`: one file for each entry point, the chunks that they share, and declarations. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const subpaths = Object.keys(manifest.exports).flatMap(
  (key) => key.match(/(?<=^\.\/)[\w-]+$/) ?? [],
);

/**
 * The packages that the passes use are copied in, which takes a sixth off the time to a first
 * result. All others stay imports, so `toGraphology` gives a graph of the user's own graphology.
 */
const importOtherPackages: Plugin = {
  name: "import-other-packages",
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[^.]/ }, ({ importer }) =>
      /^(src|runtime)[\\/]/.test(relative(".", importer)) ? { external: true } : undefined,
    ),
};

const shared = {
  bundle: true,
  format: "esm",
  platform: "neutral",
  mainFields: ["module", "main"],
  target: "es2022",
  plugins: [importOtherPackages],
  // Names are kept and lines are short, so that stack traces can be read.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 120,
  define: { "process.env.NODE_ENV": '"production"' },
  // Every file sits directly in it, so "./worker.js" is right whichever chunk says it.
  outdir: "dist",
  logLevel: "warning",
} satisfies BuildOptions;

function licencesOf({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap((path) => path.match(/.*node_modules\/[^/]+/) ?? []);
  return Array.from(new Set(folders), (folder) => {
    const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split("/").at(-1)}\n\n${readFileSync(`${folder}/${licence}`)}\n`;
  }).join("\n");
}

rmSync("dist", { recursive: true, force: true });

// Node takes longer to find and link 200 modules than to run them. One build for all entry
// points, split into chunks, leaves one engine however many of them a program imports.
const { metafile } = await build({
  ...shared,
  splitting: true,
  metafile: true,
  entryPoints: {
    index: "./src/index.ts",
    cli: "./src/cli/main.ts",
    "io-portable": "./src/io/portable.ts",
    ...Object.fromEntries(subpaths.map((name) => [name, `./src/${name}/index.ts`])),
  },
});
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", licencesOf(metafile));

// The worker imports no chunk, so a bundler that merely copies it gets it right too.
await build({ ...shared, entryPoints: ["./runtime/threads/worker.js"] });

const tsc = ["node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json"];
execFileSync(process.execPath, tsc, { stdio: "inherit" });

// Arrays are disposable, which a user's `lib` setting may not know of.
const handle = "dist/types/src/array/ndarray.d.ts";
writeFileSync(handle, `/// <reference lib="esnext.disposable" />\n${readFileSync(handle)}`);
