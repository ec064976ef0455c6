/** Writes the few protobuf messages of an ONNX model. Field numbers are those of onnx.proto. */
import type { HostArray } from "../../harness/arrays.js";

type Attributes = Record<string, number | string>;

/** An operator, its inputs and its outputs (names joined by spaces), and its attributes. */
export type OnnxNode = [operator: string, inputs: string, outputs: string, attributes?: Attributes];

const ELEMENT_TYPES = { float32: 1, int32: 6, int64: 7, float64: 11, uint32: 12 };
const ATTRIBUTE_TYPES = { integer: 2, string: 3 };
const IR_VERSION = 9;
const OPSET = 20;

const varint = (value: number): number[] =>
  value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];

const integer = (field: number, value: number): number[] => [
  ...varint(field * 8),
  ...varint(value),
];

function message(field: number, ...parts: number[][]): number[] {
  const bytes = parts.flat();
  return [...varint(field * 8 + 2), ...varint(bytes.length), ...bytes];
}

const text = (field: number, value: string): number[] => message(field, [...Buffer.from(value)]);

function attribute([name, value]: [string, number | string]): number[] {
  return typeof value === "string"
    ? message(5, text(1, name), text(4, value), integer(20, ATTRIBUTE_TYPES.string))
    : message(5, text(1, name), integer(3, value), integer(20, ATTRIBUTE_TYPES.integer));
}

function node([operator, inputs, outputs, attributes = {}]: OnnxNode): number[] {
  return message(
    1,
    ...inputs.split(" ").map((name) => text(1, name)),
    ...outputs.split(" ").map((name) => text(2, name)),
    text(4, operator),
    ...Object.entries(attributes).map(attribute),
  );
}

function input([name, { dtype, shape }]: [string, HostArray]): number[] {
  const dimensions = shape.map((size) => message(1, integer(1, size)));
  const tensorType = message(1, integer(1, ELEMENT_TYPES[dtype]), message(2, ...dimensions));
  return message(11, text(1, name), message(2, tensorType));
}

function constant([name, { data, dtype, shape }]: [string, HostArray]): number[] {
  return message(
    5,
    ...shape.map((size) => integer(1, size)),
    integer(2, ELEMENT_TYPES[dtype]),
    text(8, name),
    message(9, [...new Uint8Array(data.buffer)]),
  );
}

export interface OnnxGraph {
  readonly inputs: Record<string, HostArray>;
  readonly constants?: Record<string, HostArray>;
  readonly nodes: readonly OnnxNode[];
  readonly outputs: readonly string[];
}

export function encodeModel({ inputs, constants = {}, nodes, outputs }: OnnxGraph): Uint8Array {
  const graph = message(
    7,
    ...nodes.map(node),
    text(2, "bench"),
    ...Object.entries(constants).map(constant),
    ...Object.entries(inputs).map(input),
    ...outputs.map((name) => message(12, text(1, name))),
  );
  return Uint8Array.from([...integer(1, IR_VERSION), ...graph, ...message(8, integer(2, OPSET))]);
}
