import { tableFromIPC, tableToIPC } from "apache-arrow";
import * as lz from "lazuli";
import { toArrow } from "lazuli/io";

const bytes = tableToIPC(toArrow(lz.uniqueCounts(["a", "a"])));
console.log(JSON.stringify(tableFromIPC(bytes).toArray()));
