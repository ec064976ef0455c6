import answers from "./answers.json";
import { smoke } from "./smoke.js";

test("Lazuli works under vitest", async () => expect(await smoke()).toEqual(answers), 120_000);
