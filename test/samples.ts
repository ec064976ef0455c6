/**
 * Runs code samples. `expression; // <literal>` asserts the value, with arrays compared through
 * `toArray()`, and `expression; // throws ShapeError` asserts the error.
 */
import { transformSync } from "esbuild";
import * as lz from "lazuli";
import { parseAst } from "vite";
import { expect } from "vitest";

const AsyncFunction = (async () => {}).constructor;

function withoutHandles(value) {
  if (value instanceof lz.NDArray) return value.toArray();
  if (Array.isArray(value)) return value.map(withoutHandles);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, withoutHandles(item)]),
  );
}

const runtime = {
  import: (specifier) => import(specifier),
  equal: (source, actual, expected) => expect(withoutHandles(actual), source).toEqual(expected),
  throws: (source, act, name) => expect(act, source).toThrow(expect.objectContaining({ name })),
};

function* nodesOf(node) {
  if (typeof node !== "object" || node === null) return;
  if (node.type) yield node;
  for (const child of Object.values(node)) yield* nodesOf(child);
}

function importAsConstants({ specifiers, source }) {
  const module = `(await sample.import(${source.raw}))`;
  const bindings = specifiers.map(({ type, local, imported }) => {
    const member = type === "ImportNamespaceSpecifier" ? "" : `.${imported?.name ?? "default"}`;
    return `const ${local.name} = ${module}${member};`;
  });
  return `${module}; ${bindings.join(" ")}`;
}

/** The text that replaces a range of the code for this node, if any does. */
function editFor(node, code) {
  const { type, start, end } = node;
  if (type === "ImportDeclaration")
    return [start, end, node.importKind === "type" ? "" : importAsConstants(node)];
  if (type === "ImportExpression") return [start, start, "sample."];
  if (type === "ExportDefaultDeclaration") return [start, node.declaration.start, "void "];
  if (type === "ExportNamedDeclaration") return [start, node.declaration?.start ?? end, ""];
  const claim = code[end - 1] === ";" && code.slice(end).match(/^ +\/\/ (.*)/)?.[1];
  if (!claim || !["ExpressionStatement", "VariableDeclaration"].includes(type)) return undefined;
  const source = code.slice(start, end - 1);
  if (type !== "ExpressionStatement") throw new Error(`Only an expression has a value: ${source}`);
  const [, error] = claim.match(/^throws (\w+)$/) ?? [];
  const check = error
    ? `sample.throws(${JSON.stringify(source)}, () => (${source}), "${error}");`
    : `sample.equal(${JSON.stringify(source)}, (${source}), (${claim}));`;
  return [start, end, check];
}

function instrument(code) {
  const edits = [...nodesOf(parseAst(code, { lang: "ts" }))].map((node) => editFor(node, code));
  return edits
    .filter(Boolean)
    .sort(([a], [b]) => b - a)
    .reduce((text, [start, end, insert]) => text.slice(0, start) + insert + text.slice(end), code);
}

/** Runs blocks in order, with `lz` in scope. Each sees the names of those before it. */
export async function runSamples(blocks) {
  const nested = blocks.reduceRight((rest, block) => `{\n${instrument(block)}\n${rest}}`, "");
  const { code } = transformSync(nested, { loader: "ts", target: "es2022" });
  await new AsyncFunction("lz", "sample", `"use strict"; ${code}`)(lz, runtime);
}
