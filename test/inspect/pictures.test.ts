import { hasCycle, topologicalSort } from "graphology-dag";
import * as lz from "lazuli";
import { profile, toDot, toGraphology, toHtml, toMermaid } from "lazuli/inspect";
import { describe, expect, test } from "vitest";
import { awkward, doubling, KEYS, meanByKey, VALUES } from "./programs.js";

const x = lz.asarray([1, -2, 3]);
const maskedSum = lz.explain(x.get(x.gt(0)).sum());

describe("toGraphology", () => {
  test("gives any stage, with typed nodes and symbolic edges", () => {
    const graph = toGraphology(maskedSum, { stage: "traced" });
    const [select] = graph.filterNodes((_, { op }) => op === "select");
    expect(graph.getNodeAttributes(select)).toMatchObject({ dtype: "float64", shape: ["u0"] });
    expect(graph.mapOutEdges(select, (_, edge) => edge)).toEqual([
      { kind: "input", position: 0, isSymbolic: true },
    ]);
    expect(graph.getNodeAttribute(topologicalSort(graph).at(-1), "op")).toBe("reduce");
    expect(toGraphology(maskedSum).someNode((_, { op }) => op === "select")).toBe(false);
  });

  test("opens up control flow, and stays acyclic", () => {
    const explanation = doubling.explain([1]);
    const graph = toGraphology(explanation);
    const { within, kernels } = graph.getNodeAttributes(
      graph.findNode((_, { op }) => op === "multiply"),
    );
    expect(within).toEqual([expect.stringMatching(/\.body$/)]);
    expect(explanation.kernels[kernels[0]].within).toEqual(within);
    expect(hasCycle(graph)).toBe(false);
  });

  test("keeps both edges of a repeated input, whatever it is called", () => {
    const graph = toGraphology(lz.jit((a) => a.mul(a), { names: ["constructor"] }).explain([1]));
    expect(graph.mapEdges((_, { position }) => position)).toEqual([0, 1]);
  });
});

test("DOT and Mermaid draw kernels as groups", () => {
  const explanation = lz.explain(x.get(x.gt(0)));
  expect(toDot(explanation)).toMatchInlineSnapshot(`
    "digraph lazuli {
      graph [fontname=monospace, style=rounded, color=gray, labeljust=l];
      node [fontname=monospace, shape=box, style=rounded];
      n0 [label="const0\\nfloat64[3]"];
      subgraph cluster_g0 { label="kernel 0: count";
        n1 [label="less(0, ·)\\nbool[3]"];
        n2 [label="count\\nsize u0"];
      }
      subgraph cluster_g1 { label="kernel 1: select";
        n3 [label="select\\nfloat64[u0]", peripheries=2];
      }
      n0 -> n1;
      n1 -> n2;
      n1 -> n3;
      n0 -> n3;
      n2 -> n3;
    }
    "
  `);
  expect(toMermaid(explanation)).toMatchInlineSnapshot(`
    "flowchart TD
      n0("const0<br>float64[3]")
      subgraph g0["kernel 0#58; count"]
        n1("less(0, ·)<br>bool[3]")
        n2("count<br>size u0")
      end
      subgraph g1["kernel 1#58; select"]
        n3[["select<br>float64[u0]"]]
      end
      n0 --> n1
      n1 --> n2
      n1 --> n3
      n0 --> n3
      n2 --> n3
    "
  `);
});

describe("users' text stays text", () => {
  const explanation = awkward.explain(["a"]);

  test("in DOT", () => {
    const dot = toDot(explanation);
    expect(dot).toContain(String.raw`label="\"a'\\\\n</script>`);
    expect(dot.replace(/"(?:[^"\\\n]|\\.)*"/g, "")).not.toMatch(/["<\\]|script/);
  });

  test("in Mermaid", () => {
    const mermaid = toMermaid(explanation).replaceAll("<br>", "");
    expect(mermaid).toContain("#34;a#39;#92;#92;n#60;/script#62;");
    expect(mermaid.replace(/"[^"\n<>%`$&]*"/g, "")).not.toMatch(/"|script/);
  });

  test("in HTML", () => {
    const page = toHtml(explanation, { title: "</title><img src=x>" });
    expect(page.match(/<\/script>|<\/title>|<img/g)).toEqual(["</title>", "</script>"]);
  });
});

test("a graph with nothing in it, or only a literal, can be drawn", () => {
  for (const explanation of [lz.explain({}), lz.explain(2)]) {
    expect(toHtml(explanation)).not.toMatch(/NaN|Infinity/);
    expect(toDot(explanation)).toMatch(/^digraph/);
  }
});

test("a stage that is too large to draw says so", () => {
  const chain = Array.from({ length: 1600 }).reduce((y) => y.neg(), x);
  expect(toHtml(lz.explain(chain))).toMatch(/has 1601 nodes/);
});

test("a wrong stage, option or profile is refused", () => {
  expect(() => toDot(maskedSum, { stage: "fused" })).toThrow(
    /toDot: there is no stage "fused".*"traced"/,
  );
  expect(() => toMermaid(maskedSum, { stage: 1.5 })).toThrow(lz.ValueError);
  expect(() => toGraphology(maskedSum, { stages: 0 })).toThrow(/mean "stage"/);
  expect(() => toHtml(x)).toThrow(/needs an explanation/);
  expect(() => toHtml(maskedSum, { profile: profile(meanByKey, KEYS, VALUES) })).toThrow(
    /another graph/,
  );
});
