/** The `unique` kernel, for vectors and for the rows of matrices. */

import type { UniqueResult } from "../../../ir/node.js";
import type { KernelCode, Slot } from "../../../ir/plan/kernel.js";
import { bytesOf, isFloat } from "../../../ir/types/dtype.js";
import { heap } from "../../memory/heap.js";
import { entry, type Launch, type Runner, specialised } from "../entry.js";
import { checkExtent } from "../limits.js";
import { Scope } from "../terms.js";
import { grouper, type Request } from "./group.js";
import {
  Coding,
  fusedSource,
  type KeyType,
  keyTypeFor,
  keyWriter,
  NAN_KEYS_IN_32_BITS,
  restoreZeros,
} from "./keys.js";
import { bufferGrouper, packRows } from "./row-keys.js";

type Code = KernelCode<"unique">;

export const compileUnique = (code: Code): Runner =>
  code.form.height === undefined ? uniqueElements(code) : uniqueRows(code, code.form.height);

/** Asks for the results that the plan reads, and for no others. */
function requestFor(launch: Launch, { form }: Code, input: number, count: number) {
  const wanted = (name: UniqueResult, length?: number): number =>
    form.results.includes(name) ? launch.result(form.results.indexOf(name), length) : 0;
  const found = { values: 0 };
  const request: Request = {
    input,
    count,
    inverse: wanted("inverse", count),
    wantsIndices: form.results.includes("indices"),
    allocate(groups) {
      const total = wanted("count");
      if (total) heap.views.int32[total / 4] = groups;
      found.values = wanted("values", groups);
      return { ...found, indices: wanted("indices", groups), counts: wanted("counts", groups) };
    },
  };
  return { request, found };
}

function uniqueElements(code: Code): Runner {
  const { form, terms } = code;
  const { dtype } = terms[form.value];
  const distinctNans = isFloat(dtype) && !form.equalNan;
  const groupers = specialised((type: KeyType) =>
    grouper(fusedSource(terms, form.value, new Coding(dtype, type, { distinctNans }))),
  );
  const fixZero = entry(
    "restore-zero",
    { values: dtype, groups: "count" },
    (task, { values, groups }) => {
      const elements = {
        scope: Scope.of(task, terms),
        value: form.value,
        length: task.size(form.inner),
      };
      restoreZeros(task, elements, values, groups);
    },
  );

  return (launch) => {
    const count = checkExtent(1, launch.value(form.inner));
    const type = distinctNans && count > NAN_KEYS_IN_32_BITS ? "uint64" : keyTypeFor(dtype);
    const { request, found } = requestFor(launch, code, 0, count);
    const groups = groupers(type)(launch, request);
    if (found.values && isFloat(dtype)) fixZero(launch, 1, { values: found.values, groups });
  };
}

function uniqueRows(code: Code, height: Slot): Runner {
  const { form, terms } = code;
  const { dtype } = terms[form.value];
  const type = keyTypeFor(dtype);
  const writeKeys = keyWriter(fusedSource(terms, form.value, new Coding(dtype, type)));

  return (launch) => {
    const [rows, count] = [launch.value(height), checkExtent(1, launch.value(form.inner))];
    const [keys, width] = [launch.scratch(count * bytesOf(type)), count / rows];
    writeKeys(launch, { input: 0, keys, row: 0, count });
    const packed = rows > 0 ? packRows(launch, { type, keys, width }, rows) : { type, keys };
    bufferGrouper(packed.type)(launch, requestFor(launch, code, packed.keys, rows).request);
    launch.method = `packed rows, ${launch.method}`;
  };
}
