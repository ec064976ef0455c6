/** Deposits the mass of particles on a grid. Many land in one cell, and every one of them counts. */
import * as lz from "lazuli";

const PARTICLES = 100_000;
const CELLS = 8;

const deposit = lz.jit((x: lz.NDArray, y: lz.NDArray, mass: lz.NDArray) => {
  const cell = (position: lz.NDArray) => lz.floor(position.mul(CELLS));
  return lz.zeros([CELLS, CELLS]).at(cell(y), cell(x)).add(mass);
});

// A sunflower spiral covers a disc evenly. Each particle has mass 1.
const turn = lz.arange(PARTICLES).mul(Math.PI * (3 - Math.sqrt(5)));
const radius = lz.sqrt(lz.arange(PARTICLES).div(PARTICLES)).div(2);
const [x, y] = [lz.cos(turn), lz.sin(turn)].map((direction) => direction.mul(radius).add(0.5));
const grid = deposit(x, y, lz.ones([PARTICLES]));

for (let row = 0; row < CELLS; row++) {
  console.log(Array.from(grid.get(row).data(), (mass) => `${mass}`.padStart(6)).join(""));
}
console.log(`total mass: ${grid.sum().item()}`);
