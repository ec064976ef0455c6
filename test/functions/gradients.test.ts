import * as lz from "lazuli";
import { expect, test } from "vitest";

const gradient = (f, x) =>
  lz
    .grad((v) => f(v).sum())(lz.asarray(x))
    .toArray();

/** Central differences. */
function numericGradient(f, x) {
  const valueAt = (at, step) =>
    f(lz.asarray(x.with(at, x[at] + step)))
      .sum()
      .item();
  return x.map((_, at) => (valueAt(at, 1e-6) - valueAt(at, -1e-6)) / 2e-6);
}

const I = { re: 0, im: 1 };

test.each([
  (x) => lz.var(x, { correction: 1 }),
  (x) => lz.std(x.get(x.ge(-0.5))),
  (x) => lz.logaddexp(x, 0),
  (x) => lz.sign(x.add(3)).mul(lz.clip(x, -0.5, 1)),
  (x) => lz.diff(lz.roll(x, 1), { prepend: 2 }).pow(2),
  (x) => lz.triu(lz.tensordot(x, lz.flip(x), { axes: 0 })),
  (x) => lz.linspace(x.get(0), x.get(1), 4).pow(2),
  (x) => lz.imag(lz.exp(x.mul(I).add(0.5))),
  (x) => lz.abs(lz.prod(x.add(I))),
  (x) => lz.real(lz.log(x.add(I)).div(lz.sqrt(x.add(I)))),
])("%s agrees with finite differences", (f) => {
  const x = [0, 0.75, -1.25, 2];
  const expected = numericGradient(f, x).map((slope) => expect.closeTo(slope, 6));
  expect(gradient(f, x)).toEqual(expected);
});

test("ties share their gradient equally", () => {
  expect(gradient(lz.max, [3, 1, 3])).toEqual([0.5, 0, 0.5]);
  expect(gradient((x) => lz.clip(x, 0, 2), [0, 1, 3])).toEqual([0.5, 1, 0]);
});

test("sign is flat at 0", () => {
  expect(gradient(lz.sign, [0])).toEqual([0]);
});

test("logaddexp has the sigmoid's derivatives at a tie and far from one", () => {
  const slope = lz.grad((x) => lz.logaddexp(x, 0));
  expect(lz.grad(slope)(0).item()).toBeCloseTo(0.25, 14);
  expect(gradient((x) => lz.logaddexp(x, 0), [-Infinity, 1000])).toEqual([0, 1]);
});
