/** From the inputs on the command line to the arguments of a saved function. */
import { isBigInt, promoteTypes } from "../../ir/types/dtype.js";
import { describe } from "../array/arguments.js";
import { NDArray } from "../array/ndarray.js";
import { toNodeOf, wrap } from "../array/operands.js";
import { load } from "../node/index.js";
import type { Input, Signature, Structure, TracedFunction } from "../transforms/signature.js";
import { unflatten } from "../transforms/tree.js";
import { withFile } from "./request.js";
import { UsageError } from "./usage.js";

const NUMBER = /^[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|Infinity)$|^NaN$/i;

/** The longest of the names that the text starts with, followed by `=`, and the rest of it. */
export function splitNamed(text: string, names: readonly string[]): [string, string] | undefined {
  const [name] = names
    .filter((each) => text.startsWith(`${each}=`))
    .sort((a, b) => b.length - a.length);
  return name === undefined ? undefined : [name, text.slice(name.length + 1)];
}

/** Static arguments are part of the graph already, so the command does not ask for them. */
export function withoutStatics(traced: TracedFunction): TracedFunction {
  const drop = (each: Structure): Structure =>
    each.kind === "static" ? { kind: "constant" } : each;
  return {
    ...traced,
    signature: { ...traced.signature, arguments: traced.signature.arguments.map(drop) },
  };
}

export function argumentsFrom(given: readonly string[], signature: Signature): unknown[] {
  const { inputs } = signature;
  const names = inputs.map(({ name }) => name);
  const takes = `The graph takes ${inputs.map(formatInput).join(", ") || "no inputs"}.`;
  /** An input that is named on the command line wins over one from a file of several. */
  const [named, bundled] = [new Map<string, string>(), new Map<string, NDArray>()];
  for (const text of given) {
    const isOnly = names.length === 1 && /^[^=]*\.npy$/i.test(text);
    const [name, source] = splitNamed(text, names) ?? (isOnly ? [names[0], text] : []);
    if (name !== undefined && source !== undefined) {
      if (named.has(name)) throw new UsageError(`The input ${name} is given twice.`);
      named.set(name, source);
    } else if (/\.(?:npz|safetensors|arrows?)$/i.test(text)) {
      for (const entry of Object.entries(withFile(text, load))) bundled.set(...entry);
    } else throw new UsageError(`${describe(text)} names no input. ${takes}`);
  }
  const missing = names.filter((name) => !named.has(name) && !bundled.has(name));
  if (missing.length > 0)
    throw new UsageError(`There is no input for ${missing.join(", ")}. ${takes}`);
  const leaves = inputs.map((input) => {
    const source = named.get(input.name);
    return fitted(input, source === undefined ? bundled.get(input.name) : readInput(input, source));
  });
  const trees = unflatten({ kind: "list", items: signature.arguments }, leaves);
  return Array.isArray(trees) ? trees : [];
}

const formatInput = ({ name, dtype, shape, weak }: Input): string =>
  `${name}: ${weak ? "number" : `${dtype}[${shape.join(", ")}]`}`;

function readInput({ name, dtype }: Input, source: string): unknown {
  if (source === "true" || source === "false") return source === "true";
  if (NUMBER.test(source))
    return isBigInt(dtype) && /^-?\d+$/.test(source) ? BigInt(source) : Number(source);
  const loaded = withFile(source, load);
  if (loaded instanceof NDArray) return loaded;
  if (Object.hasOwn(loaded, name)) return loaded[name];
  throw new UsageError(`${source} holds ${Object.keys(loaded).join(", ")}, but no array ${name}.`);
}

/** Gives a scalar the input's dtype, and widens an array where NumPy calls that safe. */
function fitted({ name, dtype, weak }: Input, value: unknown): unknown {
  if (!(value instanceof NDArray)) return weak ? value : wrap(toNodeOf(name, value, dtype));
  const widened =
    promoteTypes(value.dtype, dtype) === dtype ? wrap(toNodeOf(name, value, dtype)) : value;
  return weak && widened.ndim === 0 && widened.dtype === dtype ? widened.item() : widened;
}
