/** A rewrite rule of one's own: `log(1 + exp(x))` overflows, so it becomes `logaddexp(0, x)`. */
import * as lz from "lazuli";
import { type Match, type Rule, rewrite, toFunction } from "lazuli/inspect";

const isOne = ({ op, attributes }: Match): boolean => op === "literal" && attributes.value === 1;

const stableSoftplus: Rule = ({ op, inputs: [sum] }) => {
  if (op !== "log" || sum.op !== "add" || !sum.inputs.some(isOne)) return undefined;
  const power = sum.inputs.find((input) => input.op === "exp");
  return power && lz.logaddexp(0, power.inputs[0].array);
};

const logisticLoss = lz.jit((margins: lz.NDArray) => lz.log(lz.exp(margins.neg()).add(1)).sum(), {
  shapes: [["n"]],
  names: ["margins"],
});

const margins = [-800, 40, 900];
const rewritten = rewrite(logisticLoss.explain(margins), { stableSoftplus });
const stableLoss = toFunction(rewritten);

console.log(`${rewritten}`);
console.log(`as written: ${logisticLoss(margins).item()}`);
console.log(`rewritten: ${stableLoss(margins).item()}`);
console.log(
  `its gradient: ${lz
    .grad((x: lz.NDArray) => stableLoss(x))(margins)
    .toArray()}`,
);
