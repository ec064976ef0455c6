import * as lz from "lazuli";
import { deserialize, edit, rewrite, serialize, toFunction } from "lazuli/inspect";
import { describe, expect, test } from "vitest";
import { outputOf } from "../examples/output.js";
import { doubling } from "./programs.js";

const find = (graph, op) => graph.nodes.find((node) => node.op === op);

describe("edit", () => {
  const weights = lz.asarray([1, 2]);
  const original = lz.jit((x) => x.add(weights), { names: ["x"] }).explain([0, 0]);
  const run = (explanation) => toFunction(explanation)([10, 20]).toArray();

  test("gives a new graph as a new stage, and leaves the old one", () => {
    const edited = edit(original, (draft) => (find(draft, "add").op = "multiply"), {
      name: "mine",
    });
    expect(run(edited)).toEqual([10, 40]);
    expect(run(original)).toEqual([11, 22]);
    expect(edited.stages.slice(0, 2).map(({ name }) => name)).toEqual(["traced", "mine"]);
  });

  test("adds nodes in any order, and replaces constants", () => {
    const edited = edit(original, (draft) => {
      draft.nodes.push({ id: "flipped", op: "negative", inputs: ["x"] });
      find(draft, "add").inputs[0] = "flipped";
      draft.constants[0] = draft.constants[0].mul(100);
    });
    expect(run(edited)).toEqual([90, 180]);
    expect(deserialize(serialize(edited))([1, 1]).toArray()).toEqual([99, 199]);
  });

  test("reaches into control flow", () => {
    const tripling = edit(doubling.explain([1]), (draft) => {
      find(find(draft, "while").body, "literal").value = 3;
    });
    expect(toFunction(tripling)([5, -1]).toArray()).toEqual([135]);
  });

  test.each([
    [(draft) => (find(draft, "add").op = "and"), /edit: nodes\[2\]: and: needs/],
    [(draft) => (find(draft, "add").inputs[0] = "%0"), /cycle/],
    [(draft) => (draft.constants[0] = [1, 2, 3]), /operands of one shape/],
    [(draft) => (draft.constants[0] = () => 1), /constants\[0\]/],
    [async () => {}, /synchronous/],
  ])("refuses a change that leaves the graph invalid: %#", (recipe, message) => {
    expect(() => edit(original, recipe)).toThrow(lz.ValueError);
    expect(() => edit(original, recipe)).toThrow(message);
  });
});

describe("rewrite", () => {
  const logOfExp = ({ op, inputs: [x] }) => op === "log" && x.op === "exp" && x.inputs[0].array;

  test("applies a rule until it no longer fires, and records that", () => {
    const f = lz.jit((x) => lz.log(lz.log(lz.exp(lz.exp(x)))), { shapes: [["n"]] });
    const rewritten = rewrite(f.explain([1]), { logOfExp });
    expect(rewritten.stages[1]).toMatchObject({ name: "rewrite", rules: ["logOfExp", "logOfExp"] });
    expect(toFunction(rewritten)([1000, 2]).toArray()).toEqual([1000, 2]);
    expect(f([1000]).toArray()).toEqual([Infinity]);
  });

  test("shows shared inputs as one object, and builds on symbolic shapes", () => {
    const f = lz.jit((x) => {
      const distinct = lz.uniqueValues(x);
      return distinct.neg().sub(distinct.neg());
    });
    const rewritten = rewrite(f.explain([0, 0]), {
      minusItself: ({ op, inputs: [a, b], array }) =>
        op === "subtract" && a === b && lz.zeros(array.shape),
    });
    expect(toFunction(rewritten)([Infinity, 1]).toArray()).toEqual([0, 0]);
  });

  test("carries a rule's own arrays into control flow", () => {
    const steps = lz.asarray([20, 25]);
    const rewritten = rewrite(doubling.explain([1]), {
      addInstead: ({ op, inputs }) => op === "multiply" && inputs[0].array.add(steps.sum()),
    });
    expect(deserialize(serialize(rewritten))([1, -1, 2]).toArray()).toEqual([91, 92]);
  });

  test.each([
    [
      ({ op, array }) => op === "exp" && array.ndim > 0 && lz.asarray(1),
      /turned float64\[1\] into/,
    ],
    [({ op, inputs }) => op === "exp" && lz.exp(inputs[0].array), /without end/],
    [({ array }) => array.item(), /traced/],
    [() => ({}), /the rule "bad"/],
    ["exp", /must be a function/],
  ])("refuses a faulty rule: %#", (bad, message) => {
    const explanation = lz.jit((x) => lz.exp(x)).explain([1]);
    expect(() => rewrite(explanation, { bad })).toThrow(message);
  });

  test("the example makes its loss finite", async () => {
    const output = await outputOf("custom-rule");
    expect(output).toContain("as written: Infinity");
    expect(output).toContain("rewritten: 800");
  });
});
