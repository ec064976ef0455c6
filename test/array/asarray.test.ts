import * as lz from "lazuli";
import { expect, test } from "vitest";

test.each([
  [1, "float64", []],
  [[1n], "int64", [1]],
  [[[true], [false]], "bool", [2, 1]],
  [["a"], "string", [1]],
  [{ re: 1, im: 2 }, "complex128", []],
  [[[], []], "float64", [2, 0]],
  [Uint16Array.of(1, 2), "uint16", [2]],
  [Uint8ClampedArray.of(1), "uint8", [1]],
  [[Float32Array.of(1), Float32Array.of(2)], "float32", [2, 1]],
])("%o is %s", (data, dtype, shape) => {
  expect(lz.asarray(data)).toMatchObject({ dtype, shape });
});

test("data is copied in and out", () => {
  const source = Int32Array.of(1, 2, 3).subarray(1);
  const x = lz.asarray(source);
  source[0] = 9;
  x.data()[1] = 9;
  expect(x.data()).toEqual(Int32Array.of(2, 3));
});

test("dtype and shape apply to lists, typed arrays and arrays alike", () => {
  for (const data of [[1.5, 2, 3, 4], Float32Array.of(1.5, 2, 3, 4), lz.arange(1, 5)]) {
    const x = lz.asarray(data, { dtype: "int16", shape: [-1, 2] });
    expect([x.shape, x.data()]).toEqual([[2, 2], Int16Array.of(1, 2, 3, 4)]);
  }
});

test("lists that hold arrays are stacked", () => {
  const x = lz.asarray(Float32Array.of(1, 2));
  const row = lz.asarray([x.min(), 5, x.max()]);
  expect([row.dtype, row.toArray()]).toEqual(["float32", [1, 5, 2]]);
  expect(lz.asarray([x, [3, x.sum()]], { dtype: "int8" }).data()).toEqual(Int8Array.of(1, 2, 3, 3));
  expect(lz.asarray(lz.uniqueValues([1, 1, 2]).shape).toArray()).toEqual([2]);
});

test("64-bit integers come out as numbers only while those are exact", () => {
  const x = lz.asarray([2n ** 53n + 1n]);
  expect(x.toArray({ bigint: true })).toEqual([2n ** 53n + 1n]);
  expect(x.data()).toEqual(BigInt64Array.of(2n ** 53n + 1n));
  expect(x.sub(2).item()).toBe(2 ** 53 - 1);
  expect(() => x.item()).toThrow(/^item: .* past 2\^53/);
});

const cyclic = [lz.asarray(1)];
cyclic.push(cyclic, cyclic);

test.each([
  [() => lz.asarray([[1, 2], [3]]), lz.ShapeError, /ragged input: expected a list of 2 at \[1\]/],
  [() => lz.asarray([1, [2]]), lz.ShapeError, /expected a scalar at \[1\]/],
  [() => lz.asarray([[1, "a"]]), lz.DTypeError, /mixed input: "a" at \[0\]\[1\]/],
  [() => lz.asarray([1, null]), lz.DTypeError, /cannot take null at \[1\]/],
  [() => lz.asarray(new Array(2 ** 32 - 1)), lz.DTypeError, /cannot take undefined at \[0\]/],
  [() => lz.asarray(new Array(2)), lz.DTypeError, /cannot take undefined at \[0\]/],
  [() => lz.asarray(new Set([1])), lz.DTypeError, /cannot take an instance of Set/],
  [() => lz.asarray(cyclic), lz.ShapeError, /at most 64 axes/],
  [() => lz.asarray([lz.zeros(1), lz.zeros(2)]), lz.ShapeError, /\[1\] and \[2\]/],
  [() => lz.asarray([256], { dtype: "uint8" }), lz.DTypeError, /256 does not fit uint8/],
  [() => lz.asarray([2n ** 63n]), lz.DTypeError, /does not fit int64/],
  [() => lz.asarray([1, 2, 3], { shape: [2, 2] }), lz.ShapeError, /3 elements .* \[2, 2\]/],
  [() => lz.asarray([1], { copy: false }), lz.ValueError, /need a copy/],
  [() => lz.asarray([1], "int32"), lz.ValueError, /options go in an object/],
])("refuses %s", (call, error, message) => {
  expect(call).toThrow(error);
  expect(call).toThrow(/^asarray: /);
  expect(call).toThrow(message);
});
