import { buildRoutine, vectorLoop } from "../../runtime/language/control.js";
import { Pointer } from "../../runtime/language/memory.js";
import { ARRAY_TYPES, bytesIn } from "../../runtime/memory/elements.js";
import { heap } from "../../runtime/memory/heap.js";
import { allocate } from "../../runtime/memory/storage.js";
import { instantiate } from "../../runtime/wasm/instantiate.js";

/** Compiles `body` as an elementwise loop of `lanes` lanes, and returns a function on typed arrays. */
export function elementwise(inputDTypes, outputDType, lanes, body) {
  const dtypes = [outputDType, ...inputDTypes];
  const routine = buildRoutine("test", ["int32", ...dtypes.map(() => "uint32")], (n, ...bases) => {
    const [out, ...inputs] = bases.map((base, at) => new Pointer(dtypes[at], base));
    vectorLoop(0, n, lanes, (i, width) =>
      out.store(i, body(...inputs.map((input) => input.load(i, width))).splat(width)),
    );
  });
  const { run } = instantiate(routine);
  return (...inputs) => {
    const output = new ARRAY_TYPES[outputDType](inputs[0].length);
    const arrays = [output, ...inputs].map(bytesIn);
    const addresses = arrays.map((bytes) => allocate(bytes.length));
    for (const [at, bytes] of arrays.entries()) heap.views.uint8.set(bytes, addresses[at]);
    run(output.length, ...addresses);
    arrays[0].set(heap.bytesAt(addresses[0], output.byteLength));
    for (const [at, bytes] of arrays.entries()) heap.release(addresses[at], bytes.length);
    return output;
  };
}
