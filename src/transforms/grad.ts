/** Differentiation of functions on trees. */
import { literal, stopGradient as stop } from "../../ir/build.js";
import { isComplex, isFloat } from "../../ir/dtype.js";
import { DTypeError, ShapeError, ValueError } from "../../ir/errors.js";
import type { Node } from "../../ir/node.js";
import { Scope } from "../../ir/scope.js";
import { formatShape } from "../../ir/size.js";
import { pushForward } from "../../passes/autodiff/forward.js";
import { linearize } from "../../passes/autodiff/reverse.js";
import { orZeros, type Tangent } from "../../passes/autodiff/rule.js";
import { checkFlag, checkOptions, describe } from "../array/arguments.js";
import { conform } from "../array/broadcasting.js";
import type { NDArray } from "../array/ndarray.js";
import { toNode, toNodeOf, wrap } from "../array/operands.js";
import { checkPositions } from "./jit/options.js";
import type { Structure } from "./signature.js";
import {
  checkFunction,
  hold,
  passedOn,
  publish,
  type Recording,
  record,
  release,
  treeOfNodes,
  type Untyped,
  weakOfLeaf,
} from "./tracing.js";
import { flatten, isValueLeaf, leavesLike, unflatten } from "./tree.js";
import type { Arrays, Given, GivenArguments, Returned } from "./types.js";

type Argnums = number | readonly number[];

export interface GradOptions<N extends Argnums = Argnums, Aux extends boolean = boolean> {
  /** The position of the argument to differentiate by, or a list of them. The default is 0. */
  argnums?: N;
  /** Whether the function returns `[value, aux]`, of which `aux` is passed on undifferentiated. */
  hasAux?: Aux;
}

type Gradients<A extends readonly unknown[], N> = N extends number
  ? Arrays<A[N]>
  : { -readonly [K in keyof N]: Arrays<A[N[K] & number]> };

type AuxOf<R> = R extends readonly [unknown, infer Aux] ? Arrays<Aux> : unknown;

/** The arguments that are differentiated by, as one tree. */
interface Primals {
  readonly structure: Structure;
  readonly leaves: readonly unknown[];
  readonly paths: readonly string[];
  readonly nodes: readonly Node[];
}

function primalsOf(call: string, args: readonly unknown[], positions: readonly number[]): Primals {
  const trees = positions.map((at) => {
    if (at >= args.length) {
      throw new ValueError(`${call}: argnums has ${at}, but the call has ${args.length} arguments`);
    }
    const tree = flatten(call, `arg${at}`, args[at]);
    if (tree.structure.kind !== "constant") return tree;
    throw new DTypeError(
      `${call}: cannot differentiate by arg${at}, which is ${describe(args[at])}`,
    );
  });
  const leaves = trees.flatMap((tree) => tree.leaves);
  const paths = trees.flatMap((tree) => tree.paths);
  const nodes = leaves.map((leaf, at) => {
    const node = toNode(call, leaf);
    if (isFloat(node.dtype)) return node;
    const advice = isComplex(node.dtype)
      ? "Pass its real and imaginary parts as two arrays."
      : 'Convert it with astype("float64"), or pass it in an argument that is not differentiated.';
    throw new DTypeError(
      `${call}: cannot differentiate by ${paths[at]}, which is ${node.dtype}, not a float. ${advice}`,
    );
  });
  const structure: Structure = { kind: "list", items: trees.map((tree) => tree.structure) };
  return { structure, leaves, paths, nodes };
}

/** Traces `fn` with stand-ins for the primals, which go in the given positions among `args`. */
function recordOn(
  call: string,
  fn: Untyped,
  args: readonly unknown[],
  positions: readonly number[],
): { primals: Primals; recording: Recording } {
  const primals = primalsOf(call, args, positions);
  const inputs = primals.nodes.map((type, at) => ({
    name: primals.paths[at],
    type,
    weak: weakOfLeaf(primals.leaves[at]),
  }));
  const recording = record(call, inputs, (standIns) => {
    const trees = unflatten(primals.structure, standIns) as unknown[];
    const given = (arg: unknown, at: number): unknown =>
      positions.includes(at) ? trees[positions.indexOf(at)] : passedOn(call, `arg${at}`, arg);
    return fn(...args.map(given));
  });
  return { primals, recording };
}

function reverseMode(call: string, primals: Primals, { graph, captures }: Recording) {
  const args = [...primals.nodes, ...captures];
  const wanted = args.map((_, at) => at < primals.nodes.length);
  const { outputs, pullBack } = linearize(call, graph, args, wanted);
  const gradients = (cotangents: readonly Tangent[]): Node[] => {
    const shares = pullBack(cotangents);
    return primals.nodes.map((primal, at) => orZeros(shares[at], primal));
  };
  return { outputs, gradients };
}

function checkLoss(call: string, { result, graph }: Recording, hasAux: boolean): void {
  const isPair = result.kind === "list" && result.items.length === 2;
  if (hasAux && !isPair) {
    throw new ValueError(`${call}: with hasAux, the function must return a pair [value, aux]`);
  }
  if ((hasAux && isPair ? result.items[0] : result).kind !== "leaf") {
    const advice = isPair && !hasAux ? "To return more, pass { hasAux: true }." : "Or use lz.vjp.";
    throw new ValueError(`${call}: the value must be one 0-d array, not a tree. ${advice}`);
  }
  const [{ dtype, shape }] = graph.outputs;
  if (shape.length > 0) {
    throw new ShapeError(
      `${call}: the function must return a scalar, but its shape is ${formatShape(shape)}. ` +
        "Reduce it with sum or mean, or use lz.vjp.",
    );
  }
  if (!isFloat(dtype)) {
    throw new DTypeError(`${call}: the function must return a real float, but returned ${dtype}`);
  }
}

function differentiated(call: string, fn: unknown, options: GradOptions | undefined) {
  const original = checkFunction(call, "the first argument", fn);
  const { argnums = 0, ...given } = checkOptions(call, options, ["argnums", "hasAux"]);
  const positions = checkPositions(call, "argnums", argnums);
  const hasAux = checkFlag(call, "hasAux", given.hasAux);
  return (args: readonly unknown[]): { value: unknown; aux: unknown[]; gradients: unknown } => {
    const { primals, recording } = recordOn(call, original, args, positions);
    checkLoss(call, recording, hasAux);
    const nodes = publish(call, () => {
      const { outputs, gradients } = reverseMode(call, primals, recording);
      return [...outputs, ...gradients([literal(1, outputs[0].dtype)])];
    });
    const both: Structure = { kind: "list", items: [recording.result, primals.structure] };
    const [value, gradients] = treeOfNodes(both, nodes) as unknown[][];
    return {
      value,
      aux: hasAux ? [value[1]] : [],
      gradients: Array.isArray(argnums) ? gradients : gradients[0],
    };
  };
}

/**
 * The gradient of a function that returns a float scalar. It has the tree, shapes and dtypes of the
 * argument. With `hasAux` the result is `[gradient, aux]`.
 *
 * @example
 * const loss = (x) => lz.log(x.get(x.gt(0))).sum();
 * lz.grad(loss)([0, 4, -1, 2]).toArray(); // [0, 0.25, 0, 0.5]
 */
export function grad<
  A extends unknown[] = NDArray[],
  R extends Returned = NDArray,
  const N extends Argnums = 0,
  Aux extends boolean = false,
>(
  fn: (...args: A) => R,
  options?: GradOptions<N, Aux>,
): (...args: GivenArguments<A>) => Aux extends true ? [Gradients<A, N>, AuxOf<R>] : Gradients<A, N>;
export function grad(fn: unknown, options?: GradOptions): Untyped {
  const run = differentiated("grad", fn, options);
  return (...args) => {
    const { gradients, aux } = run(args);
    return aux.length > 0 ? [gradients, ...aux] : gradients;
  };
}

/**
 * Like `grad`, but gives `[value, gradient]`. With `hasAux` it gives `[[value, aux], gradient]`.
 *
 * @example
 * const [value, slope] = lz.valueAndGrad((x) => x.mul(x))(3);
 * value.item(); // 9
 * slope.item(); // 6
 */
export function valueAndGrad<
  A extends unknown[] = NDArray[],
  R extends Returned = NDArray,
  const N extends Argnums = 0,
>(
  fn: (...args: A) => R,
  options?: GradOptions<N>,
): (...args: GivenArguments<A>) => [Arrays<R>, Gradients<A, N>];
export function valueAndGrad(fn: unknown, options?: GradOptions): Untyped {
  const run = differentiated("valueAndGrad", fn, options);
  return (...args) => {
    const { value, gradients } = run(args);
    return [value, gradients];
  };
}

function needFloatResult(call: string, { graph: { outputs } }: Recording): void {
  if (outputs.some(({ dtype }) => isFloat(dtype) || isComplex(dtype))) return;
  const dtypes = outputs.map(({ dtype }) => dtype).join(", ") || "no array";
  throw new DTypeError(
    `${call}: only floats have derivatives, but the function returned ${dtypes}`,
  );
}

/** A tangent or cotangent that the user gave, in the type of the value that it belongs to. */
function toTangent(call: string, leaf: unknown, value: Node): Tangent {
  if (leaf === null || !isFloat(value.dtype)) return undefined;
  return conform(call, toNodeOf(call, leaf, value.dtype), value.shape);
}

const tangentsLike = (call: string, name: string, structure: Structure, tree: unknown): unknown[] =>
  leavesLike(call, name, structure, tree, {
    isLeaf: (leaf) => leaf === null || isValueLeaf(leaf),
    skipsConstants: true,
  });

/**
 * Reverse mode: `[fn(...primals), pullback]`. The pullback takes a tree like the result, and gives a
 * list with the cotangent of each primal. `null` stands for a cotangent of zeros.
 *
 * @example
 * const [y, pullback] = lz.vjp((x) => x.get([2, 0, 2]), [5, 6, 7]);
 * y.toArray(); // [7, 5, 7]
 * pullback([1, 4, 8])[0].toArray(); // [4, 0, 9]
 */
export function vjp<A extends unknown[] = NDArray[], R extends Returned = NDArray>(
  fn: (...args: A) => R,
  ...primals: NoInfer<GivenArguments<A>>
): [Arrays<R>, (cotangent: Given<Arrays<R>>) => Arrays<A>];
export function vjp(fn: unknown, ...args: unknown[]): unknown {
  const call = "vjp";
  const original = checkFunction(call, "the first argument", fn);
  const { primals, recording } = recordOn(call, original, args, [...args.keys()]);
  needFloatResult(call, recording);
  if (recording.graph.outputs.some(({ dtype }) => isComplex(dtype))) {
    throw new DTypeError(
      `${call}: cannot pull back a complex result. Return its two parts instead.`,
    );
  }
  const scope = new Scope();
  const { outputs, gradients } = reverseMode(call, primals, recording);
  release(call, scope, outputs);
  hold([...primals.nodes, ...outputs]);
  const pullback = (cotangent: unknown): unknown => {
    const leaves = tangentsLike(call, "the cotangent", recording.result, cotangent);
    const cotangents = leaves.map((leaf, at) => toTangent(call, leaf, outputs[at]));
    return treeOfNodes(
      primals.structure,
      publish(call, () => gradients(cotangents)),
    );
  };
  return [treeOfNodes(recording.result, outputs), pullback];
}

/**
 * Forward mode: `[fn(...primals), its derivative in the direction of the tangents]`. Both lists have
 * one tree for each argument. A result that is not a float has `null` for its tangent.
 *
 * @example
 * const [y, slope] = lz.jvp((a, b) => a.mul(b), [3, 4], [1, 0]);
 * y.item(); // 12
 * slope.item(); // 4
 */
export function jvp<A extends unknown[] = NDArray[], R extends Returned = NDArray>(
  fn: (...args: A) => R,
  primals: NoInfer<GivenArguments<A>>,
  tangents: NoInfer<GivenArguments<A>>,
): [Arrays<R>, Arrays<R>];
export function jvp(fn: unknown, args: unknown, directions: unknown): unknown {
  const call = "jvp";
  const original = checkFunction(call, "the first argument", fn);
  if (!Array.isArray(args) || !Array.isArray(directions)) {
    throw new ValueError(
      `${call}: primals and tangents are lists with an entry for each argument: jvp(f, [x], [dx])`,
    );
  }
  const { primals, recording } = recordOn(call, original, args, [...args.keys()]);
  needFloatResult(call, recording);
  const given = tangentsLike(call, "tangents", primals.structure, directions);
  const { graph, captures, result } = recording;
  const nodes = publish(call, () => {
    const { values, tangents } = pushForward(graph, {
      values: [...primals.nodes, ...captures],
      tangents: given.map((leaf, at) => toTangent(call, leaf, primals.nodes[at])),
    });
    return [...values, ...values.map((value, at) => orZeros(tangents[at], value))];
  });
  const slopes = nodes
    .slice(graph.outputs.length)
    .map((node) => (isFloat(node.dtype) || isComplex(node.dtype) ? wrap(node) : null));
  return [treeOfNodes(result, nodes), unflatten(result, slopes)];
}

/**
 * The same values, which differentiation treats as constants.
 *
 * @example
 * lz.grad((x) => x.mul(lz.stopGradient(x)))(3).item(); // 3
 */
export function stopGradient<T extends Returned>(tree: T): Arrays<T>;
export function stopGradient(tree: unknown): unknown {
  const call = "stopGradient";
  const { structure, leaves } = flatten(call, "the argument", tree);
  const stopped = leaves.map((leaf) => wrap(stop(toNode(call, leaf)), weakOfLeaf(leaf)));
  return unflatten(structure, stopped);
}
