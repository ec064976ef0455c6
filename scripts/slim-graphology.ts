/**
 * Cuts the planner's private copy of graphology down to what the planner calls. A bundler cannot, since
 * it keeps every method of a class. The graphs that users get come from their own, whole graphology.
 */
import { readFileSync } from "node:fs";
import type { Plugin } from "esbuild";

/** The files whose calls decide which methods stay. */
const CALLERS = [
  "passes/planner/order/kernel-graph.ts",
  "node_modules/graphology-dag/topological-sort.js",
];

/** A method of the class `Graph`, which is the only one with methods that nothing needs. */
const METHOD = /^ {2}(?!constructor)(\w+)\([^)]*\) \{\n[\s\S]*?^ {2}\}\n/gm;
const GRAPH_CLASS = /^class Graph extends EventEmitter \{\n[\s\S]*?^\}\n/m;

type Cut = readonly [RegExp, string];

/** What the planner has no use for, and what takes its place. It listens to no event. */
const CUTS: readonly Cut[] = [
  [/^import \{ EventEmitter \} from 'events';$/gm, "class EventEmitter {}"],
  [/^ +(?:this|graph)\.emit\([^;]*;$|^ {4}EMITTER_PROPS\.forEach.*$/gm, ""],
  [/^ {4}readOnlyProperty\(\s*this,\s*'(?:\w*elfLoopCount|\w+Size|implementation)'[^;]*;$/gm, ""],
  [/(?<=^ {2}\}) else if \(mode === OPPOSITE\)[\s\S]*?(?=^ {2}return \[nodeData)/gm, "\n"],
  [/^ {2}\/\/ Else we need to keep a set of neighbors[\s\S]*?^\}$/m, "}"],
  [/^let assign = assignPolyfill;\n\n.*$/m, "const assign = Object.assign;"],
  [
    /^ {2}\{\n {4}name: (?:verb => `\$\{verb\}(?!Edge`)|'(?!in|out)\w*eighbors|'\w+bound)[\s\S]*?^ {2}\},?$/gm,
    "",
  ],
  [/^function CompositeSetWrapper[\s\S]*?^ {2}return false;\n\};$/m, ""],
  [/^attach(?:EdgeAttributesMethods|EdgeIterationMethods|StaticFromMethod)\(\w+\);$/gm, ""],
  [/^ {4}attach(?:FindNeighbor|NeighborIteratorCreator)\(Graph, description\);$/gm, ""],
  [/^ {2}\{\n.*\n {4}attacher: attachNode(?!AttributesGetter)\w+\n {2}\},?$/gm, ""],
  [/^ {2}const mapName = 'map' \+ name[\s\S]*?^\}$/gm, "}"],
  [/^(?:Edge|UndirectedNode|MixedNode)Data\.prototype\.(?:clear|\w+Multi) = [\s\S]*?^\};$/gm, ""],
  [/const fn = verb === 'add' \? addEdge : mergeEdge;/g, "const fn = mergeEdge;"],
  [/^class (\w+GraphError) extends GraphError \{[\s\S]*?^\}$/gm, "const $1 = GraphError;"],
  // Only a fault in the planner could raise these, and the stack says as much as the text.
  [/(?<=new \w+GraphError\(\s*)(?:`[^`]*`|'[^'\n]*')(?=\s*\))/g, ""],
  [/^Graph\.(?:Multi|Undirected)\w*Graph = \w+;$/gm, ""],
  [/^if \(typeof Symbol !== 'undefined'\)\n {2}Graph\.prototype\[Symbol\.for[^;]*;$/gm, ""],
];

/** All that the topological sort asks of its queue. */
const QUEUE = `class FixedDeque {
  items = [];
  next = 0;
  get size() { return this.items.length - this.next; }
  push(item) { this.items.push(item); }
  shift() { return this.items[this.next++]; }
}`;

/** Makes the sort an ES module, whose unused functions a bundler drops, and trusts its argument. */
const SORT_CUTS: readonly Cut[] = [
  [/^const isGraph = .*\nconst FixedDeque = .*$/m, QUEUE],
  [/^ {2}if \((?:!isGraph|graph\.type)[\s\S]*?^ {4}\);$/gm, ""],
  [/^exports\.(\w+) = \1;$/gm, "export { $1 };"],
];

function cut(source: string, [pattern, replacement]: Cut): string {
  const smaller = source.replace(pattern, replacement);
  if (smaller === source) throw new Error(`graphology no longer has ${pattern}`);
  return smaller;
}

function withoutUnusedMethods(source: string): string {
  const [whole] = source.match(GRAPH_CLASS) ?? [""];
  const methods = new Map(Array.from(whole.matchAll(METHOD), ([text, name]) => [name, text]));
  let kept = CALLERS.map((path) => readFileSync(path, "utf8")).join() + whole.replace(METHOD, "");
  // The helpers outside the class call only its private methods, and `hasNode`, which the planner does too.
  const isCalled = (name: string): boolean =>
    name.startsWith("_") || new RegExp(`\\.${name}\\b`).test(kept);
  for (let found = true; found; ) {
    const called = [...methods].filter(([name]) => isCalled(name));
    for (const [name, text] of called) {
      methods.delete(name);
      kept += text;
    }
    found = called.length > 0;
  }
  return [...methods.values()].reduce((rest, text) => rest.replace(text, ""), source);
}

export const slimGraphology: Plugin = {
  name: "slim-graphology",
  setup(bundler) {
    bundler.onLoad({ filter: /graphology-dag[\\/]topological-sort\.js$/ }, ({ path }) => ({
      contents: SORT_CUTS.reduce(cut, readFileSync(path, "utf8")),
    }));
    bundler.onLoad({ filter: /graphology[\\/]dist[\\/]graphology\.mjs$/ }, ({ path }) => ({
      contents: withoutUnusedMethods(CUTS.reduce(cut, readFileSync(path, "utf8"))),
    }));
  },
};
