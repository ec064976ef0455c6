import * as lz from "lazuli";
import { expect, test } from "vitest";

test("finfo gives IEEE 754's limits, also of a complex dtype's parts", () => {
  expect(lz.finfo(lz.zeros(1))).toEqual({
    bits: 64,
    eps: Number.EPSILON,
    max: Number.MAX_VALUE,
    min: -Number.MAX_VALUE,
    smallestNormal: Number.MIN_VALUE * 2 ** 52,
    dtype: "float64",
  });
  const [max] = new Float32Array(Uint32Array.of(0x7f7fffff).buffer);
  expect(lz.finfo(lz.complex64)).toMatchObject({ bits: 32, max, dtype: "float32" });
});

test("iinfo gives bigints for 64 bits", () => {
  expect(lz.iinfo("uint16")).toEqual({ bits: 16, min: 0, max: 65535, dtype: "uint16" });
  expect(lz.iinfo("int64")).toMatchObject({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
});

test("astype wraps integers and saturates floats", () => {
  expect(lz.astype([257n, -1n], "uint8").toArray()).toEqual([1, 255]);
  expect(lz.astype([257, -1, NaN], "uint8").toArray()).toEqual([255, 0, 0]);
  expect(lz.astype([{ re: 0, im: 2 }], "bool").toArray()).toEqual([true]);
});

test("canCast and isdtype", () => {
  expect(lz.canCast(lz.ones(1, { dtype: "uint8" }), "int16")).toBe(true);
  expect(lz.canCast("int8", "uint64")).toBe(false);
  expect(lz.canCast("string", "float64")).toBe(false);
  expect(["bool", "string", "complex64"].map((d) => lz.isdtype(d, "numeric"))).toEqual([
    false,
    false,
    true,
  ]);
});

test("the inspection calls list the standard's dtypes", () => {
  const info = lz.arrayNamespaceInfo();
  expect(Object.keys(info.dtypes())).toHaveLength(13);
  expect(info.dtypes({ kind: ["bool", "real floating"] })).toEqual({
    bool: "bool",
    float32: "float32",
    float64: "float64",
  });
  expect(info.defaultDtypes()).toMatchObject({
    integral: lz.arange(1).dtype,
    indexing: lz.argmax([1]).dtype,
  });
  expect(info.devices()).toEqual([lz.zeros(1).device]);
});
