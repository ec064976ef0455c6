/** Selection by a mask, in two kernels: count each block, then compact each block to its offset. */
import { expectShape } from "../../ir/ops/conditions.js";
import { type KernelCode, SELECT_BLOCK } from "../../ir/plan/kernel.js";
import { vectorLoop, when } from "../language/control.js";
import { acrossLanes, constant, type Value, variable } from "../language/value.js";
import { heap } from "../memory/heap.js";
import { ceilDivide, entry, type Runner } from "./entry.js";
import { checkExtent } from "./limits.js";
import { costOf, lanesFor, Scope } from "./terms.js";

export function compileCount({ form, terms }: KernelCode<"count">): Runner {
  const countBlocks = entry("count", {}, (task) => {
    const scope = Scope.of(task, terms).hoist([form.mask]);
    const lanes = lanesFor(terms, task.machine);
    const [inLanes, inTail] = [variable(constant("int32", 0, lanes)), variable(0)];
    vectorLoop(...task.share(task.size(form.inner), SELECT_BLOCK), lanes, (inner, width) => {
      const ones = scope.at({ inner, lanes: width }).vector(form.mask).to("int32");
      (width === 1 ? inTail : inLanes).increase(ones);
    });
    const count = acrossLanes(inLanes, (a, b) => a.add(b)).add(inTail);
    task.pointer(form.offsets, "int32").store(task.index, count);
  });

  return (launch) => {
    const blocks = ceilDivide(checkExtent(1, launch.value(form.inner)), SELECT_BLOCK);
    countBlocks(launch, blocks, {});
    heap.views.int32[launch.value(form.output) / 4] = toOffsets(launch.value(form.offsets), blocks);
  };
}

/** Replaces counts by the total before each, appends the whole total, and returns it. */
export function toOffsets(address: number, length: number): number {
  const words = heap.views.int32;
  const first = address / 4;
  let total = 0;
  for (let at = first; at < first + length; at++) {
    const count = words[at];
    words[at] = total;
    total += count;
  }
  words[first + length] = total;
  return total;
}

/** Work above this cost is skipped for a vector with nothing selected, at the risk of a mispredicted branch. */
const WORTH_SKIPPING = 24;

export function compileSelect({ form, terms }: KernelCode<"select">): Runner {
  const values = form.outputs.map(({ value }) => value);

  const compact = entry("select", {}, (task) => {
    const offsets = task.pointer(form.offsets, "int32");
    const next = variable(offsets.load(task.index));
    const limit = offsets.plus(1).load(task.index);
    const outputs = form.outputs.map(({ output, value }) =>
      task.pointer(output, terms[value].dtype),
    );
    const scope = Scope.of(task, terms).hoist([form.mask, ...values]);

    const emit = (element: Scope, mask: Value): void => {
      const { lanes } = mask;
      const vectors = values.map((value) => element.vector(value));
      const inOneGo = (): void => {
        for (const [at, output] of outputs.entries()) output.compress(next, vectors[at], mask);
        next.increase(mask.laneBits().countOnes());
      };
      const oneByOne = (): void => {
        for (let lane = 0; lane < lanes; lane++) {
          when(mask.lane(lane), () => {
            for (const [at, output] of outputs.entries())
              output.store(next, vectors[at].lane(lane));
            next.increase(1);
          });
        }
      };
      // Compressing writes a whole vector, which near the end would spill into the next block's part.
      if (lanes === 1) oneByOne();
      else when(next.add(lanes).le(limit), inOneGo, () => when(mask.any(), oneByOne));
    };

    when(next.lt(limit), () => {
      const [start, end] = task.share(task.size(form.inner), SELECT_BLOCK);
      vectorLoop(start, end, lanesFor(terms, task.machine), (inner, lanes) => {
        const element = scope.at({ inner, lanes });
        const mask = element.vector(form.mask);
        if (costOf(terms) > WORTH_SKIPPING) when(mask.any(), () => emit(element.at({}), mask));
        else emit(element, mask);
      });
    });
  });

  return (launch) => {
    const blocks = ceilDivide(launch.value(form.inner), SELECT_BLOCK);
    const total = heap.views.int32[launch.value(form.offsets) / 4 + blocks];
    expectShape("select", [launch.value(form.size) | 0], [total]);
    compact(launch, blocks, {});
  };
}
