import fc from "fast-check";
import * as lz from "lazuli";
import { expect, test } from "vitest";
import * as functions from "../../src/functions/index.js";

const matrix = lz.zeros([2, 3]);
const int8 = lz.asarray(Int8Array.of(1, 2));
const z = lz.asarray([{ re: 1, im: 2 }]);

test.each([
  [() => lz.add([1, 2], [1, 2, 3]), lz.ShapeError, /^add: shapes \[2\] and \[3\] do not broadcast/],
  [() => lz.greater([1, 2], [1, 2, 3]), lz.ShapeError, /^greater: shapes \[2\] and \[3\]/],
  [() => matrix.add(), lz.DTypeError, /^add: cannot take undefined/],
  [() => matrix.add("a"), lz.DTypeError, /^add: cannot mix float64 and string/],
  [() => lz.add(1, 2, { dtype: "int8" }), lz.ValueError, /^add: unknown option "dtype"/],
  [() => lz.round(matrix, 2), lz.ValueError, /^round: got 2 as an extra argument/],
  [() => int8.add(300), lz.DTypeError, /^add: 300 does not fit int8/],
  [() => int8.pow(-1), lz.ValueError, /^pow: .* negative power -1/],
  [() => lz.subtract([true], [false]), lz.DTypeError, /^subtract: .* logical functions/],
  [() => lz.bitwiseAnd([1], [1]), lz.DTypeError, /^bitwiseAnd: needs integers, but got float64/],
  [() => z.lt(1), lz.DTypeError, /^less: needs real numbers, but got complex128/],
  [() => z.max(), lz.DTypeError, /^max: needs real numbers/],
  [() => z.astype("float64"), lz.DTypeError, /^astype: .* imaginary part/],
  [() => lz.where([true]), lz.ValueError, /^where: .* nonzero/],
  [() => lz.clip([1], { min: 0 }), lz.ValueError, /^clip: .* clip\(x, min, max\)/],
  [() => matrix.sum(0), lz.ValueError, /^sum: options go in an object/],
  [() => matrix.sum({ keepDims: true }), lz.ValueError, /Did you mean "keepdims"/],
  [() => matrix.sum({ axis: 2 }), lz.ValueError, /^sum: axis 2 is out of range/],
  [() => matrix.sum({ axis: new Array(1) }), lz.ValueError, /^sum: axis must be a whole number/],
  [() => matrix.mean({ axis: [0, -2] }), lz.ValueError, /^mean: an axis is repeated/],
  [() => lz.argmax(matrix, { axis: [0] }), lz.ValueError, /^argmax: axis must be a whole number/],
  [() => lz.min([]), lz.ValueError, /^min: there are no elements/],
  [() => lz.cumulativeSum(matrix), lz.ValueError, /^cumulativeSum: .* needs \{ axis \}/],
  [() => matrix.reshape([4, -1]), lz.ShapeError, /^reshape: the 6 elements .* \[4, -1\]/],
  [() => matrix.reshape([-1, -1]), lz.ShapeError, /^reshape: only one size may be -1/],
  [() => matrix.reshape(3, 2), lz.ShapeError, /^reshape: the sizes go in one list/],
  [() => lz.reshape([], [0, -1]), lz.ShapeError, /^reshape: the -1 .* could be any size/],
  [() => lz.expandDims(matrix, 3), lz.IndexError, /^expandDims: axis 3 is out of range/],
  [() => lz.squeeze(matrix, 0), lz.ValueError, /^squeeze: axis 0 .* does not have size 1/],
  [() => lz.concat([]), lz.ValueError, /^concat: needs a list of one or more arrays/],
  [() => lz.concat([matrix, matrix.T]), lz.ShapeError, /^concat: .* \[2, 3\] and \[3, 2\]/],
  [() => lz.stack([matrix, int8]), lz.ShapeError, /^stack: shapes must be equal/],
  [() => matrix.matmul(matrix), lz.ShapeError, /^matmul: .* have 3 and 2/],
  [() => lz.matmul(lz.ones([2, 1]), matrix), lz.ShapeError, /^matmul: .* have 1 and 2/],
  [() => matrix.matmul(2), lz.ShapeError, /^matmul: needs at least one axis/],
  [() => lz.vecdot(matrix, [1]), lz.ShapeError, /^vecdot: .* have 3 and 1/],
  [() => lz.zeros([-1]), lz.ValueError, /^zeros: a size must not be negative/],
  [() => lz.zeros(2, { dtype: "float" }), lz.DTypeError, /^zeros: "float" is not a dtype/],
  [() => lz.ones(2, { device: "gpu" }), lz.ValueError, /^ones: device must be one of "cpu"/],
  [() => lz.full(2, -1, { dtype: "uint8" }), lz.DTypeError, /^full: -1 does not fit uint8/],
  [() => lz.arange(0, 5, 0), lz.ValueError, /^arange: step must be a number other than 0/],
  [() => lz.arange(300, { dtype: "uint8" }), lz.DTypeError, /^arange: 299n? does not fit uint8/],
  [() => lz.arange(1e12), lz.MemoryError, /^arange: the length is 1000000000000/],
  [() => lz.isdtype("int8", "integer"), lz.ValueError, /Did you mean "integral"/],
  [() => lz.finfo("int8"), lz.DTypeError, /^finfo: .* iinfo/],
])("%s", (call, error, message) => {
  expect(call).toThrow(error);
  expect(call).toThrow(message);
});

test("functions work as callbacks of map and reduce", () => {
  expect([[1], [4]].map(lz.sqrt).reduce(lz.add).toArray()).toEqual([3]);
});

const ARGUMENTS = [
  ...[
    undefined,
    null,
    0,
    1,
    -1,
    2,
    0.5,
    Number.NaN,
    5n,
    true,
    "int8",
    "string",
    Symbol("s"),
    () => 1,
  ],
  ...[[], [0], [1, 0], [[1], [2, 3]], [null], ["a", "b"], { re: 0, im: 1 }, new Map()],
  ...[matrix, int8, z, lz.asarray(true), lz.zeros([0, 2]), lz.asarray([["a", "b"]])],
  ...[lz.uniqueValues([1, 2]), lz.uniqueValues([1, 2]).shape[0], [matrix, matrix], [int8, z]],
  ...[{}, { axis: 0 }, { axis: null }, { axis: [] }, { axis: "0" }, { dtype: "string" }],
  ...[{ dtype: "bool" }, { dtype: "complex64" }, { k: 0.5 }, { axes: [0, 0] }, { prepend: "a" }],
];

test.each(Object.entries(functions).filter(([, value]) => typeof value === "function"))(
  "%s answers any arguments, or refuses them in its own name",
  (name, fn) => {
    const argumentLists = fc.array(fc.constantFrom(...ARGUMENTS), { maxLength: 4, size: "max" });
    for (const args of fc.sample(argumentLists, {
      seed: 4,
      numRuns: 150,
    })) {
      try {
        fn(...args);
      } catch (error) {
        const isWorded = error instanceof lz.LazuliError && error.message.startsWith(`${name}: `);
        // The type rules of the IR word their errors as "needs …, but got dtype[shape]".
        if (!isWorded || /needs .*, but got \w+\[|another kind/.test(error.message))
          expect.fail(error.stack);
      }
    }
  },
);
