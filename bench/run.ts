/** `npm run bench`. docs/performance.md describes the method, and `--help` the options. */
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem, type } from "node:os";
import { join } from "node:path";
import type { Contender } from "./harness/contenders.js";
import { Race, type Result } from "./harness/race.js";
import { MANIFEST, ROOT, Workspace } from "./harness/workspace.js";
import type { Finding } from "./limits/check.js";
import { limitsTable, runLimit } from "./limits/suite.js";
import { readOptions } from "./options.js";
import { chart } from "./report/chart.js";
import { figure } from "./report/format.js";
import { replaceSections } from "./report/page.js";
import * as tables from "./report/tables.js";
import type { Row } from "./workloads/row.js";

const options = readOptions();
const { contenders, scale } = options;
const workspace = new Workspace(options.fromSource);
const race = new Race(workspace, options.schedule, options.timeout);
const has = (id: string): boolean => contenders.some((contender) => contender.id === id);

function build(): void {
  const { status, stdout, stderr } = spawnSync("npm run build", { cwd: ROOT, shell: true });
  if (status === 0) return;
  console.error(
    `${stdout}${stderr}\nbench: the build failed. Fix it, or pass --source or --no-build.`,
  );
  process.exit(1);
}

async function runRows(rows: readonly Row[], field: readonly Contender[]): Promise<Result[]> {
  const results: Result[] = [];
  for (const [i, row] of rows.entries()) {
    workspace.keepOnly(rows.slice(i).flatMap(({ inputs }) => inputs));
    const result = await race.run(row, field);
    const ran = [...result.outcomes].filter(([, { status }]) => status !== "lacks");
    const cells = ran.map(([{ id }, outcome]) => `${id} ${tables.cell(outcome)}`);
    console.error(`${row.id}: ${cells.join(", ")}`);
    results.push(result);
  }
  return results;
}

async function measureBandwidth(): Promise<number | undefined> {
  if (options.isSelective || options.main.length === 0) return undefined;
  const exit = await workspace.run<number>("harness/bandwidth.ts", {}, 60);
  return exit.status === "ok" ? exit.reply : undefined;
}

function describeSetup(bandwidth: number | undefined): string[] {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const rate = bandwidth ? ` at a measured ${figure(bandwidth / 1e9)} GB/s` : "";
  const peers = [...race.replies].flatMap(([{ title }, { version }]) =>
    version ? [`${title} ${version}`] : [],
  );
  return [
    `${cpus()[0]?.model.trim()}, ${availableParallelism()} threads, ${memory}${rate}, ${type()}.`,
    `${[`Lazuli ${MANIFEST.version}`, `Node ${process.versions.node}`, ...peers].join(", ")}.`,
    ...(scale === 1
      ? []
      : [`Inputs scaled by ${scale}: the sizes named, and the targets, do not apply.`]),
  ];
}

if (options.needsBuild) build();
const bandwidth = await measureBandwidth();
const main = await runRows(options.main, contenders);
const pair = contenders.filter(({ id }) => id === "lazuli" || id === "numpy");
const general = await runRows(options.general, pair);
const findings: Finding[] = [];
for (const limit of has("lazuli") ? options.limits : []) {
  console.error(limit.id);
  findings.push(...(await runLimit(limit, workspace, scale)));
}

const setup = describeSetup(bandwidth);
const sections: Record<string, string> = {};
if (main.length > 0) {
  sections.setup = setup.join("\n");
  if (has("lazuli")) sections.wasm = tables.wasmTable(main);
  if (has("native")) sections.native = tables.nativeTable(main);
  sections.times = tables.timesTable(main, contenders);
  if (has("lazuli")) sections.detail = tables.detailTable(main, bandwidth);
  sections.memory = tables.memoryTable(main, contenders);
}
if (general.length > 0) sections.general = tables.generalTable(general);
if (findings.length > 0) sections.limits = limitsTable(findings);
for (const [name, content] of Object.entries(sections)) console.log(`\n## ${name}\n\n${content}`);

const isBroken = [...main, ...general].some(({ outcomes }) =>
  [...outcomes].some(([{ lazuli }, { status }]) => lazuli && ["wrong", "failed"].includes(status)),
);
if (isBroken) process.exitCode = 1;

if (options.write) {
  replaceSections(join(ROOT, "docs/performance.md"), sections);
  if (main.length > 0) writeFileSync(join(ROOT, "docs/performance.svg"), chart(main, setup));
}
