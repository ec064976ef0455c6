import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as lz from "lazuli";
import { serialize } from "lazuli/inspect";
import { load, save } from "lazuli/node";
import { afterAll, describe, expect, test } from "vitest";
import { runCommand } from "../../src/cli/command.js";
import { KEYS, MEANS, meanByKey, VALUES } from "../inspect/programs.js";
import { plain } from "../plain.js";

const folder = mkdtempSync(join(tmpdir(), "lazuli-cli-"));
afterAll(() => rmSync(folder, { recursive: true }));

const path = (name) => join(folder, name);
const text = serialize(meanByKey.explain(KEYS, VALUES));
const scaled = lz.jit((p, power) => p.x.mul(p.by).pow(power), { static: [1], names: ["p"] });
writeFileSync(path("g.json"), text);
writeFileSync(path("cut.json"), text.slice(0, 300));
writeFileSync(path("scaled.json"), serialize(scaled.explain({ x: VALUES, by: 1 }, 2)));
writeFileSync(path("escape.json"), text.replaceAll("uniqueAll", "\\u001b[2J"));
save(path("in.npz"), { key: KEYS, value: VALUES });
save(path("key.npy"), KEYS);
save(path("value.npy"), VALUES);
save(path("short.npy"), [1]);

/** Runs a command line in which `@` stands for the folder. */
function lazuli(line) {
  const args = line
    .split(" ")
    .filter(Boolean)
    .map((arg) => arg.replace("@", path("/")));
  const written = { out: "", err: "" };
  const status = runCommand(args, {
    out: (more) => (written.out += more),
    err: (more) => (written.err += more),
  });
  return { status, ...written };
}

describe("run", () => {
  test("prints the results", () => {
    expect(lazuli("run @g.json key=@key.npy -i value=@value.npy")).toEqual({
      status: 0,
      out: "key: int32[2] [3, 7]\nmean: float64[2] [16, 25]\n",
      err: "",
    });
  });

  test("saves them together or apart", () => {
    expect(lazuli("run @g.json @in.npz -o @out.npz -o mean=@mean.npy")).toEqual({
      status: 0,
      out: "",
      err: "",
    });
    expect(plain(load(path("out.npz")))).toEqual(MEANS);
    expect(load(path("mean.npy")).toArray()).toEqual(MEANS.mean);
  });

  test("takes numbers, paths into trees and narrower dtypes, and no static arguments", () => {
    expect(lazuli("run @scaled.json p.x=@key.npy p.by=-2 -o @squares.npy").status).toBe(0);
    expect(load(path("squares.npy")).toArray()).toEqual([196, 36, 196, 36, 324]);
  });

  test("profiles", () => {
    const { out, err } = lazuli("run @g.json @in.npz --profile --trace @trace.json");
    expect(out).toContain("[16, 25]");
    expect(err).toMatch(/unique .* u1 = 2/);
    expect(JSON.parse(readFileSync(path("trace.json"))).traceEvents.length).toBeGreaterThan(1);
  });
});

describe("inspect", () => {
  test.each([
    ["", /^plan\(n: int32\[\], key/],
    ["--stage traced", /^graph\(/],
    ["--format dot", /^digraph/],
    ["-f mermaid -s simplify", /^flowchart/],
    ["@in.npz --profile", /whole run/],
  ])("%s", (options, output) => {
    expect(lazuli(`inspect @g.json ${options}`)).toEqual({
      status: 0,
      out: expect.stringMatching(output),
      err: "",
    });
  });

  test("takes the format from the output's name", () => {
    expect(lazuli("inspect @g.json @in.npz --profile -o @g.html").status).toBe(0);
    expect(readFileSync(path("g.html"), "utf8")).toMatch(/^<!doctype html>.*size u1 = 2/s);
  });

  test("does not pass a file's control characters to the terminal", () => {
    expect(lazuli("inspect @escape.json").out).toContain("(\\u001b[2J)");
  });
});

test.each([
  ["", 2, /Give a command/],
  ["inpsect @g.json", 2, /mean "inspect"/],
  ["run", 2, /needs the file/],
  ["run @g.json --fast", 2, /Unknown option '--fast'/],
  ["run @g.json -f dot", 2, /does not take --format/],
  ["inspect @g.json -f png", 2, /--format must be/],
  ["inspect @g.json -s last", 2, /--stage must be one of traced/],
  ["run @g.json key=@key.npy", 2, /no input for value.*value: float64\[n\]/],
  ["run @g.json @in.npz kye=@key.npy", 2, /names no input/],
  ["run @g.json @in.npz -o @out.npy", 2, /holds one array.*key, mean/],
  ["run @g.json @in.npz -o maen=@out.npy", 2, /names no result/],
  ["run @none.json", 1, /none\.json: no such file/],
  ["inspect @", 1, /directory/],
  ["inspect @cut.json", 1, /FormatError: .*cut\.json: the JSON is cut short/],
  ["run @g.json @in.npz value=@short.npy", 1, /ShapeError: run: the size "n"/],
  ["run @g.json @in.npz key=@value.npy", 1, /DTypeError: run: key must be int32/],
  ["run @g.json @in.npz -o @none/out.npz", 1, /out\.npz: no such file/],
])("lazuli %s exits with %i and one line", (line, status, message) => {
  const result = lazuli(line);
  expect(result).toEqual({ status, out: "", err: expect.stringMatching(/^lazuli: .*\n$/) });
  expect(result.err).toMatch(message);
});

test("--help", () => {
  expect(lazuli("run --help")).toEqual({
    status: 0,
    out: expect.stringMatching(/^Usage:/),
    err: "",
  });
});

test("the process ends by itself, with the status", () => {
  const args = ["--import", "tsx", "src/cli/main.ts", "inspect", path("cut.json")];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^lazuli: FormatError/)]);
});
