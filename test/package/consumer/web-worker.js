import { smoke } from "./smoke.js";

addEventListener("message", async ({ data }) => postMessage(await smoke(data).catch(String)));
