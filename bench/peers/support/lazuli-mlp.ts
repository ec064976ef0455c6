import type { NDArray } from "lazuli";
import { LEARNING_RATE } from "../../workloads/row.js";
import { lz } from "./load-lazuli.js";

function loss([w1, b1, w2, b2]: NDArray[], x: NDArray, labels: NDArray): NDArray {
  const logits = lz.nn.relu(x.matmul(w1).add(b1)).matmul(w2).add(b2);
  return lz.nn.logSoftmax(logits).mul(labels).sum({ axis: 1 }).mean().neg();
}

/** The loss, followed by the updated parameters. */
export function mlpStep(x: NDArray, labels: NDArray, ...parameters: NDArray[]): NDArray[] {
  const [value, gradients] = lz.valueAndGrad(loss)(parameters, x, labels);
  return [value, ...parameters.map((old, i) => old.sub(gradients[i].mul(LEARNING_RATE)))];
}
