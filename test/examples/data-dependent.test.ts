import { expect, test } from "vitest";
import { outputOf } from "./output.js";

test("flights finds the groups that are late most often", async () => {
  const output = await outputOf("flights");
  expect(output).toContain("20000 flights, late ones in 1815 groups by route");
  expect(output.match(/PHX-LAX +18 +47\.4/g)).toHaveLength(2);
  expect(output).toContain("200000 flights, late ones in 1061 groups by distance");
  expect(output).toMatch(/337 +450 +52\.1/);
  expect(output).toMatch(/The optimised plan[\s\S]*unique/);
});

test("log-rows counts each distinct row, in order of appearance", async () => {
  expect((await outputOf("log-rows")).split("\n")).toEqual([
    "3 x GET / 200, first on line 0",
    "2 x POST /login 401, first on line 1",
    "1 x POST /login 200, first on line 4",
  ]);
});

test("particles keeps all the mass, and spreads it evenly over a disc", async () => {
  const lines = (await outputOf("particles")).split("\n");
  expect(lines.pop()).toBe("total mass: 100000");
  const grid = lines.map((line) => line.trim().split(/ +/).map(Number));
  const perInnerCell = 100_000 / (Math.PI * 4 ** 2);
  expect(grid[0][0]).toBe(0);
  expect(Math.abs(grid[3][4] / perInnerCell - 1)).toBeLessThan(0.01);
});

test("runs encodes and decodes", async () => {
  expect((await outputOf("runs")).split("\n")).toEqual([
    "values:  sun rain fog sun",
    "lengths: 2 3 1 2",
    "decoded: sun sun rain rain rain fog sun sun",
  ]);
});
