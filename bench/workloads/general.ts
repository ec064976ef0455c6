/** Awkward inputs, which show whether the speed of the main rows is general. */
import {
  bell,
  type Input,
  input,
  integersBelow,
  positiveShare,
  sorted,
  sparseKey,
  sparseKeys,
} from "./inputs.js";
import { type Operation, type Row, scaled, TOLERANCE } from "./row.js";

const row = (
  id: string,
  title: string,
  operation: Operation,
  inputs: Input[],
  tolerance?: number,
): Row => ({ id, title, operation, inputs, tolerance });

export function generalRows(scale: number): Row[] {
  const n = scaled(10e6, scale);
  const distinct = scaled(1e6, scale);
  const side = scaled(1001, Math.cbrt(scale)) | 1;
  const wide = scaled(3000, Math.sqrt(scale));
  const { float32, float64 } = TOLERANCE;

  const x = bell("x", "float32", [n]);
  const odd = ["x", "y"].map((label) => bell(label, "float32", [scaled(7_654_321, scale) | 1]));
  const oddSquares = ["a", "b"].map((label) => bell(label, "float32", [side, side]));
  const squares = ["a", "b"].map((label) => bell(label, "float32", [wide, wide]));
  const doubles = ["x", "y"].map((label) => bell(label, "float64", [n]));
  const tall = bell("x", "float32", [scaled(1e6, scale), 10]);
  // Id k has a probability near 1 / k, as in Zipf's law.
  const skewed = input("skewed", "int64", [n], (random) =>
    sparseKey(Math.floor(distinct ** random())),
  );
  const ascending = sorted(sparseKeys(distinct, n));
  const equal = input("equal", "int64", [n], () => sparseKey(0));
  const high = input("high", "int64", [n], (random) => Math.floor(random() * distinct) * 2 ** 32);
  const narrow = integersBelow(1000, "int32", [n]);

  return [
    row("gelu-odd", "GELU, 7,654,321 elements", "gelu", odd, float32),
    row("select-odd", "`x[x > 0]`, 7,654,321 elements", "select", [odd[0]]),
    row("sort-odd", "`sort`, 7,654,321 elements", "sort", [odd[0]]),
    row("matmul-odd", "matmul, 1001 x 1001", "matmul", oddSquares, float32),
    row("unique-few", "`uniqueCounts`, 1,000 sparse int64 keys", "uniqueCounts", [
      sparseKeys(1000, n),
    ]),
    row("unique-skewed", "`uniqueCounts`, skewed keys", "uniqueCounts", [skewed]),
    row("unique-sorted", "`uniqueCounts`, 1M keys, sorted", "uniqueCounts", [ascending]),
    row("unique-equal", "`uniqueCounts`, all keys equal", "uniqueCounts", [equal]),
    row("unique-high", "`uniqueCounts`, 1M multiples of 2^32", "uniqueCounts", [high]),
    row("unique-int32", "`uniqueCounts`, int32 below 1,000", "uniqueCounts", [narrow]),
    row("sort-sorted", "`sort`, already sorted", "sort", [sorted(x)]),
    row("sort-skewed", "`sort`, skewed int64", "sort", [skewed]),
    row("select-1", "`x[x > 0]`, 1% selected", "select", [positiveShare(0.01, n)]),
    row("select-99", "`x[x > 0]`, 99% selected", "select", [positiveShare(0.99, n)]),
    row("select-strided", "`v[v > 0]` of `v = x[::2]`", "stridedSelect", [x]),
    row("sort-strided", "`sort(x[::2])`", "stridedSort", [x]),
    row("add-transposed", "`a.T + b`, 3000 x 3000", "transposedAdd", squares),
    row("gelu-float64", "GELU, float64", "gelu", doubles, float64),
    row("distance-float64", "`sum((x - y)^2)`, float64", "squaredDistance", doubles, float64),
    row("select-float64", "`x[x > 0]`, float64", "select", [doubles[0]]),
    row("sort-float64", "`sort`, float64", "sort", [doubles[0]]),
    row("columns-wide", "column sums, 3000 x 3000", "columnSums", [squares[0]], float32),
    row("columns-tall", "column sums, 1M x 10", "columnSums", [tall], float32),
  ];
}
