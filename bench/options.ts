/** The command line, resolved to what will run. */
import { parseArgs } from "node:util";
import { CONTENDERS } from "./harness/contenders.js";
import { SCHEDULE } from "./harness/timing.js";
import { LIMITS } from "./limits/suite.js";
import { generalRows } from "./workloads/general.js";
import { mainRows } from "./workloads/main.js";

const SUITES = [{ id: "main" }, { id: "general" }, { id: "limits" }];

type Named = { readonly id: string };

const idsOf = (items: readonly Named[]): string => items.map(({ id }) => id).join(" ");

const USAGE = `npm run bench -- [options]

  --suites a,b   ${idsOf(SUITES)}
  --rows a,b     row ids, in which * matches anything
  --peers a,b    ${idsOf(CONTENDERS)}
  --scale 0.1    shrink the inputs
  --time ms      how long to sample each call (${SCHEDULE.sampling})
  --timeout s    when to stop a contender's process (15)
  --source       run Lazuli from src/, without building it
  --no-build     use dist/ as it is
  --write        update docs/performance.md and its chart

main:    ${idsOf(mainRows(1))}
general: ${idsOf(generalRows(1))}
limits:  ${idsOf(LIMITS)}`;

function refuse(message: string): never {
  console.error(`bench: ${message}\n\n${USAGE}`);
  process.exit(2);
}

/** A test for the items that a comma-separated option names. Without the option, all pass. */
function chooser(option: string, list: string | undefined, known: readonly Named[]) {
  const patterns = (list ?? "*").split(",").map((name) => {
    const pattern = new RegExp(`^${name.replace(/[^\w*-]/g, "\\$&").replaceAll("*", ".*")}$`);
    if (!known.some(({ id }) => pattern.test(id))) refuse(`--${option} has no "${name}"`);
    return pattern;
  });
  return ({ id }: Named): boolean => patterns.some((pattern) => pattern.test(id));
}

function positive(option: string, text: string | undefined, fallback: number): number {
  const value = Number(text ?? fallback);
  if (value > 0 && Number.isFinite(value)) return value;
  return refuse(`--${option} must be a positive number, but got "${text}"`);
}

function parse() {
  const [text, flag] = [{ type: "string" }, { type: "boolean" }] as const;
  const lists = { suites: text, rows: text, peers: text };
  const numbers = { scale: text, time: text, timeout: text };
  const flags = { source: flag, "no-build": flag, write: flag, help: flag };
  try {
    return parseArgs({ options: { ...lists, ...numbers, ...flags } }).values;
  } catch (error) {
    return refuse(error instanceof Error ? error.message : String(error));
  }
}

export function readOptions() {
  const given = parse();
  if (given.help) {
    console.log(USAGE);
    process.exit();
  }
  if (given.write && (given.rows || given.peers || given.source)) {
    refuse("--write takes whole suites of the built package: drop --rows, --peers and --source");
  }
  const scale = positive("scale", given.scale, 1);
  const [main, general] = [mainRows(scale), generalRows(scale)];
  const hasSuite = chooser("suites", given.suites, SUITES);
  const hasRow = chooser("rows", given.rows, [...main, ...general, ...LIMITS]);
  const chosen = <T extends Named>(id: string, rows: readonly T[]): T[] =>
    hasSuite({ id }) ? rows.filter(hasRow) : [];
  const rows = {
    main: chosen("main", main),
    general: chosen("general", general),
    limits: chosen("limits", LIMITS),
  };
  if (Object.values(rows).flat().length === 0) refuse("those suites have none of those rows");
  return {
    ...rows,
    contenders: CONTENDERS.filter(chooser("peers", given.peers, CONTENDERS)),
    scale,
    schedule: { ...SCHEDULE, sampling: positive("time", given.time, SCHEDULE.sampling) },
    timeout: positive("timeout", given.timeout, 15),
    fromSource: given.source ?? false,
    needsBuild: !given.source && !given["no-build"],
    isSelective: given.rows !== undefined,
    write: given.write ?? false,
  };
}
