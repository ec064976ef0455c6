/** `sort` and `argsort` along rows. Short rows go whole to one thread each, long ones to all. */

import type { KernelCode } from "../../../ir/plan/kernel.js";
import { bytesOf, isFloat } from "../../../ir/types/dtype.js";
import { loop, vectorLoop } from "../../language/control.js";
import type { Pointer } from "../../language/memory.js";
import { constant, type Value } from "../../language/value.js";
import { threadCount } from "../../threads/pool.js";
import { ceilDivide, entry, type Runner, roundUp, type Task } from "../entry.js";
import { Scope } from "../terms.js";
import { BUCKET_LIMIT } from "./deal.js";
import { Coding, fusedSource, KEYS_PER_TASK, keyTypeFor, keyWriter, restoreZeros } from "./keys.js";
import { ownRoom, PARALLEL_FROM, partitionSort, sortingRoom } from "./partition-sort.js";
import { Records, radixSort } from "./radix-sort.js";

export function compileSort({ form, terms }: KernelCode<"sort">): Runner {
  const { dtype } = terms[form.value];
  const type = keyTypeFor(dtype);
  const coding = new Coding(dtype, type, { descending: form.descending });
  const source = fusedSource(terms, form.value, coding);
  const outputType = form.indices ? "int32" : dtype;

  const rowOf = (task: Task, row: Value): Pointer =>
    task.pointer(form.output, outputType).plus(row.mul(task.size(form.inner)));
  const decode = (keys: Pointer, output: Pointer, start: Value | number, end: Value): void =>
    vectorLoop(start, end, 8, (at, lanes) => output.store(at, coding.decode(keys.load(at, lanes))));
  const fixZeros = (task: Task, row: Value): void => {
    const length = task.size(form.inner);
    const scope = Scope.of(task, terms).at({ row });
    restoreZeros(task, { scope, value: form.value, length }, rowOf(task, row), length);
  };

  const fields = { each: "count", rowKeys: type, room: type, capacity: "count" } as const;
  const sortRows = entry("sort-rows", fields, (task, { each, rowKeys, room, capacity }) => {
    const length = task.size(form.inner);
    const keys = rowKeys.plus(task.thread.mul(capacity));
    const { spare, histograms } = ownRoom(task, room, capacity, form.indices);
    const sort = radixSort(type, form.indices);
    loop(...task.share(task.size(form.rows), each), (row) => {
      const output = rowOf(task, row);
      source.read(task, { row, start: constant("int32", 0), count: length, keys }, keys);
      if (form.indices) loop(0, length, (at) => output.store(at, at));
      sort(new Records(keys, form.indices ? output : undefined), spare, histograms, length);
      if (form.indices) return;
      decode(keys, output, 0, length);
      fixZeros(task, row);
    });
  });

  const writeKeys = keyWriter(source);
  const decodeRow = entry("decode", { keys: type, row: "count" }, (task, { keys, row }) =>
    decode(keys, rowOf(task, row), ...task.share(task.size(form.inner), KEYS_PER_TASK)),
  );
  const fixRow = entry("restore-zeros", { row: "count" }, (task, { row }) => fixZeros(task, row));

  return (launch) => {
    const [rows, count] = [launch.value(form.rows), launch.value(form.inner)];
    if (rows * count === 0) return;
    if (count < (rows >= threadCount() ? BUCKET_LIMIT : PARALLEL_FROM)) {
      launch.method = "radix sort of each row";
      const each = ceilDivide(KEYS_PER_TASK / 4, count);
      const rowKeys = launch.scratch(threadCount() * roundUp(count, 16) * bytesOf(type));
      sortRows(launch, ceilDivide(rows, each), {
        each,
        rowKeys,
        ...sortingRoom(launch, type, count),
      });
      return;
    }
    launch.method = "partition and radix sort";
    const unsorted = launch.scratch(count * bytesOf(type));
    const sortsInOutput = !form.indices && bytesOf(dtype) === bytesOf(type);
    const spare = sortsInOutput ? 0 : launch.scratch(count * bytesOf(type));
    for (let row = 0; row < rows; row++) {
      const output = launch.value(form.output) + row * count * bytesOf(outputType);
      const sorted = { keys: spare || output, positions: form.indices ? output : 0 };
      writeKeys(launch, { input: 0, keys: unsorted, row, count });
      partitionSort(launch, type, { keys: unsorted, positions: 0 }, sorted, count);
      if (form.indices) continue;
      decodeRow(launch, ceilDivide(count, KEYS_PER_TASK), { keys: sorted.keys, row });
      if (isFloat(dtype)) fixRow(launch, 1, { row });
    }
  };
}
