import { describe, expect, test } from "vitest";
import { readCases, replay, WAYS } from "./replay.js";

const lines = readCases(new URL("./fixtures/numpy.jsonl", import.meta.url));
const byCall = new Map();
for (const line of lines) {
  const { call } = JSON.parse(line);
  byCall.set(call, [...(byCall.get(call) ?? []), line]);
}

describe.each(Object.keys(WAYS))("%s", (way) => {
  test.each([...byCall.keys()])("%s agrees with NumPy", (call) => {
    for (const line of byCall.get(call)) {
      const { got, wanted } = replay(line, way);
      expect(got, line).toEqual(wanted);
    }
  });
});
