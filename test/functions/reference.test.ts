import { readFileSync } from "node:fs";
import * as lz from "lazuli";
import { expect, test } from "vitest";

test("docs/reference.md lists every export", () => {
  const page = readFileSync(new URL("../../docs/reference.md", import.meta.url), "utf8");
  const listed = new Set(Array.from(page.matchAll(/`([\w.]+)[`(]/g), ([, name]) => name));
  const names = Object.entries(lz).flatMap(([name, value]) =>
    value && typeof value === "object" ? Object.keys(value).map((key) => `${name}.${key}`) : name,
  );
  expect(names.filter((name) => !listed.has(name))).toEqual([]);
});
