import * as lz from "lazuli";

/** The mean of the values above 15, for each key. */
export const meanByKey = lz.jit(
  (key, value) => {
    const late = value.gt(15);
    const { values, inverseIndices, counts } = lz.uniqueAll(key.get(late));
    const total = lz.segmentSum(value.get(late), inverseIndices, { numSegments: values.shape[0] });
    return { key: values, mean: total.div(counts) };
  },
  { shapes: [["n"], ["n"]], names: ["key", "value"] },
);

export const KEYS = Int32Array.of(7, 3, 7, 3, 9);
export const VALUES = [20, 16, 30, 2, 1];
export const MEANS = { key: [3, 7], mean: [16, 25] };

/** Doubles the positive elements until they add up to 100. */
export const doubling = lz.jit(
  (x) =>
    lz.whileLoop(
      (kept) => kept.sum().lt(100),
      (kept) => kept.mul(2),
      x.get(x.gt(0)),
    ),
  { shapes: [["n"]], names: ["x"] },
);

export const AWKWARD = `"a'\\\n</script><img src=x onerror=alert(1)>&amp;%%{init}%%\`$$`;

/** A function whose argument, size and string constant all have an awkward name. */
export const awkward = lz.jit((x) => ({ [AWKWARD]: x.get(x.ne(AWKWARD)) }), {
  shapes: [[AWKWARD]],
  names: [AWKWARD],
});
