/** Loops over typed arrays, on one thread, with outputs allocated ahead of time. */
import { type HostArray, toDoubles } from "../harness/arrays.js";
import { serve } from "../harness/serve.js";

function floats({ data }: HostArray): Float32Array | Float64Array {
  if (data instanceof Float32Array || data instanceof Float64Array) return data;
  throw new TypeError("expected floats");
}

/** Numbers the keys in sorted order. A `Map` is faster on doubles than on bigints. */
function group(keys: Float64Array, inverse: Int32Array) {
  const ids = new Map<number, number>();
  const firsts: number[] = [];
  for (let i = 0; i < keys.length; i++) {
    let id = ids.get(keys[i]);
    if (id === undefined) {
      id = firsts.push(i) - 1;
      ids.set(keys[i], id);
    }
    inverse[i] = id;
  }
  const values = Float64Array.from(ids.keys()).sort();
  const [ranks, indices, counts] = [0, 1, 2].map(() => new Int32Array(values.length));
  values.forEach((value, rank) => {
    const id = ids.get(value) ?? 0;
    ranks[id] = rank;
    indices[rank] = firsts[id];
  });
  for (let i = 0; i < keys.length; i++) {
    inverse[i] = ranks[inverse[i]];
    counts[inverse[i]]++;
  }
  return { values, indices, counts };
}

function matmul(left: HostArray, right: HostArray, isTransposed: boolean) {
  const [a, b] = [floats(left), floats(right)];
  const [depth, columns] = right.shape;
  const rows = a.length / depth;
  const [rowStride, depthStride] = isTransposed ? [1, rows] : [depth, 1];
  const out = new Float64Array(rows * columns);
  return () => {
    out.fill(0);
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k < depth; k++) {
        const factor = a[i * rowStride + k * depthStride];
        for (let j = 0; j < columns; j++) out[i * columns + j] += factor * b[k * columns + j];
      }
    }
    return [out];
  };
}

const ROOT = Math.sqrt(2 / Math.PI);

await serve<HostArray, unknown>({
  version: "",
  load: (input) => input,
  read: (output) => output,
  operations: {
    gelu(...inputs) {
      const [x, y] = inputs.map(floats);
      const out = new Float32Array(x.length);
      return () => {
        for (let i = 0; i < x.length; i++) {
          const z = x[i] * 1.5 + y[i];
          out[i] = z / (1 + Math.exp(-2 * ROOT * (z + 0.044715 * z * z * z)));
        }
        return [out];
      };
    },
    squaredDistance(...inputs) {
      const [x, y] = inputs.map(floats);
      return () => {
        let total = 0;
        for (let i = 0; i < x.length; i++) total += (x[i] - y[i]) * (x[i] - y[i]);
        return [total];
      };
    },
    select(input) {
      const x = floats(input);
      const out = new Float32Array(x.length);
      return () => {
        let count = 0;
        for (let i = 0; i < x.length; i++) {
          // Without a branch, which a random mask would mispredict half of the time.
          out[count] = x[i];
          count += +(x[i] > 0);
        }
        return [out.subarray(0, count)];
      };
    },
    selectedMean(input) {
      const x = floats(input);
      return () => {
        let total = 0;
        let count = 0;
        for (let i = 0; i < x.length; i++) {
          const isKept = +(x[i] > 0);
          total += x[i] * isKept;
          count += isKept;
        }
        return [total / count];
      };
    },
    nonzero(input) {
      const x = floats(input);
      const out = new Int32Array(x.length);
      return () => {
        let count = 0;
        for (let i = 0; i < x.length; i++) {
          out[count] = i;
          count += +(x[i] > 0);
        }
        return [out.subarray(0, count)];
      };
    },
    uniqueCounts:
      ({ data }) =>
      () => {
        const tally = new Map<number, { count: number }>();
        for (let i = 0; i < data.length; i++) {
          const key = Number(data[i]);
          const entry = tally.get(key);
          if (entry) entry.count++;
          else tally.set(key, { count: 1 });
        }
        const values = Float64Array.from(tally.keys()).sort();
        return [values, values.map((value) => tally.get(value)?.count ?? 0)];
      },
    uniqueAll({ data }) {
      const [keys, inverse] = [toDoubles(data), new Int32Array(data.length)];
      return () => {
        const { values, indices, counts } = group(keys, inverse);
        return [values, indices, inverse, counts];
      };
    },
    uniqueValues(input) {
      const x = floats(input);
      const out = x.slice();
      return () => {
        out.set(x);
        out.sort();
        let count = 1;
        for (let i = 1; i < out.length; i++) if (out[i] !== out[count - 1]) out[count++] = out[i];
        return [out.subarray(0, count)];
      };
    },
    groupMean({ data }, input) {
      const [keys, x, inverse] = [toDoubles(data), floats(input), new Int32Array(data.length)];
      return () => {
        const { values, counts } = group(keys, inverse);
        const totals = new Float64Array(values.length);
        for (let i = 0; i < x.length; i++) totals[inverse[i]] += x[i];
        return [values, totals.map((total, id) => total / counts[id])];
      };
    },
    scatterAdd(start, { data }, input) {
      const [bins, x, index] = [floats(start), floats(input), new Int32Array(data.buffer)];
      const out = bins.slice();
      return () => {
        out.set(bins);
        for (let i = 0; i < x.length; i++) out[index[i]] += x[i];
        return [out];
      };
    },
    sort(input) {
      const x = floats(input);
      const out = x.slice();
      return () => {
        out.set(x);
        return [out.sort()];
      };
    },
    // Sorting (key, position) pairs as 64-bit integers is much faster than a comparator.
    argsort({ data }) {
      const bits = new Int32Array(data.buffer);
      const pairs = new BigInt64Array(bits.length);
      const [halves, out] = [new Int32Array(pairs.buffer), new Int32Array(bits.length)];
      return () => {
        for (let i = 0; i < bits.length; i++) {
          halves[2 * i] = i;
          halves[2 * i + 1] = bits[i] ^ ((bits[i] >> 31) >>> 1);
        }
        pairs.sort();
        for (let i = 0; i < out.length; i++) out[i] = halves[2 * i];
        return [out];
      };
    },
    softmax(input) {
      const [x, width] = [floats(input), input.shape[1]];
      const out = x.slice();
      return () => {
        for (let start = 0, end = width; start < x.length; start = end, end += width) {
          let largest = -Infinity;
          let total = 0;
          for (let i = start; i < end; i++) if (x[i] > largest) largest = x[i];
          for (let i = start; i < end; i++) {
            out[i] = Math.exp(x[i] - largest);
            total += out[i];
          }
          for (let i = start; i < end; i++) out[i] /= total;
        }
        return [out];
      };
    },
    matmul: (a, b) => matmul(a, b, false),
    transposedMatmul: (a, b) => matmul(a, b, true),
    smallCall(...inputs) {
      const [x, y] = inputs.map(floats);
      return () => {
        let total = 0;
        for (let i = 0; i < x.length; i++) total += (x[i] * y[i] + 1) * x[i] - y[i];
        return [total];
      };
    },
  },
});
