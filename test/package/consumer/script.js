import * as lz from "lazuli";
import { toDot } from "lazuli/inspect";
import { load, save } from "lazuli/node";
import { smoke } from "./smoke.js";

const answers = await smoke();
save("distinct.npy", lz.uniqueValues([3, 1, 3]));
const loaded = load("distinct.npy");
const drawn = toDot(lz.explain(loaded.add(1))).startsWith("digraph");
console.log(JSON.stringify({ ...answers, loaded: loaded.toArray(), drawn }));
