/** Run-length encoding: `nonzero` finds where the value changes, and `repeat` undoes it. */
import * as lz from "lazuli";

const encode = lz.jit(
  (x: lz.NDArray) => {
    const isStart = lz
      .ones(x.shape, { dtype: "bool" })
      .at("1:")
      .set(x.get("1:").ne(x.get(":-1")));
    const [starts] = lz.nonzero(isStart);
    const ends = lz.zerosLike(starts).add(x.dim(0)).at(":-1").set(starts.get("1:"));
    return { values: x.get(starts), lengths: ends.sub(starts) };
  },
  { shapes: [["n"]] },
);

const weather = lz.asarray(["sun", "sun", "rain", "rain", "rain", "fog", "sun", "sun"]);
const { values, lengths } = encode(weather);

console.log(`values:  ${values.data().join(" ")}`);
console.log(`lengths: ${lengths.data().join(" ")}`);
console.log(`decoded: ${lz.repeat(values, lengths).data().join(" ")}`);
