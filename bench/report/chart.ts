/** Bars of Lazuli's speed-up over the fastest peer, on a log scale that starts from a tie. */
import type { Result } from "../harness/race.js";
import { figure, times } from "./format.js";
import { standing } from "./standings.js";

const WIDTH = 900;
const ROW = 34;
const BAR = 11;
const PLOT = { left: 330, right: 745, top: 92 };

const SERIES = [
  { id: "lazuli", title: "wasm (default)", target: "target" },
  { id: "native", title: "native backend", target: "nativeTarget" },
] as const;

// It paints its own background, because a page's theme need not be the system's.
const STYLE = `
  text { font: 13px system-ui, sans-serif; fill: #1f2328 }
  .title { font-size: 16px; font-weight: 600 }
  .small { font-size: 11px; fill: #59636e }
  .page { fill: #ffffff } .stripe { fill: #f6f8fa }
  .grid { stroke: #d1d9e0 } .tie { stroke: #1f2328 } .target { fill: #1f2328 }
  .lazuli { fill: #2f62d9 } .native { fill: #d9822b }
  @media (prefers-color-scheme: dark) {
    text { fill: #e6edf3 } .small { fill: #9198a1 }
    .page { fill: #0d1117 } .stripe { fill: #151b23 }
    .grid { stroke: #3d444d } .tie { stroke: #e6edf3 } .target { fill: #e6edf3 }
    .lazuli { fill: #5b8dff } .native { fill: #e8a04c }
  }
`;

const round = (value: number): number => Math.round(value * 10) / 10;

function text(x: number, y: number, content: string, style = "", anchor = "start"): string {
  const plain = content.replaceAll("`", "").replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);
  return `<text x="${round(x)}" y="${y}" class="${style}" text-anchor="${anchor}">${plain}</text>`;
}

const box = (x: number, y: number, width: number, height: number, style: string): string =>
  `<rect x="${round(x)}" y="${y}" width="${round(width)}" height="${height}" class="${style}"/>`;

const diamond = (x: number, y: number): string =>
  `<path d="M${round(x)} ${y - 4}l4 4l-4 4l-4 -4z" class="target"/>`;

export function chart(results: readonly Result[], captions: readonly string[]): string {
  const bars = results.flatMap((result, index) =>
    SERIES.flatMap((series, lane) => {
      const fastest = standing(result, series.id);
      if (!fastest) return [];
      const target = result.row[series.target];
      const held = target && standing(result, series.id, target.rivals);
      // A target against some peers only is placed at the time that would meet it.
      const goal = held && (target.times * fastest.time) / held.time;
      return [
        { ...fastest, id: series.id, goal, y: PLOT.top + index * ROW + 5 + lane * (BAR + 2) },
      ];
    }),
  );
  const logs = [0.5, 2, ...bars.flatMap(({ ratio, goal }) => [ratio, goal ?? 1])].map(Math.log10);
  const [low, high] = [Math.min(...logs), Math.max(...logs)];
  const xOf = (ratio: number): number =>
    PLOT.left + ((Math.log10(ratio) - low) / (high - low)) * (PLOT.right - PLOT.left);
  const bottom = PLOT.top + results.length * ROW;
  const height = bottom + 18 + 16 * captions.length;

  const ticks = [0.001, 0.01, 0.1, 1, 10, 100]
    .flatMap((decade) => (high - low > 3 ? [decade] : [decade, 2 * decade, 5 * decade]))
    .filter((tick) => xOf(tick) >= PLOT.left - 1 && xOf(tick) <= PLOT.right + 1);
  const legend = SERIES.filter(({ id }) => bars.some((bar) => bar.id === id));

  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    "<title>Lazuli's speed against the fastest peer on each workload</title>",
    `<style>${STYLE}</style>`,
    box(0, 0, WIDTH, height, "page"),
    text(16, 28, "Lazuli's speed against the fastest peer. Left of 1× is a loss.", "title"),
    ...legend.flatMap(({ id, title }, i) => [
      box(16 + 140 * i, 44, BAR, BAR, id),
      text(33 + 140 * i, 54, title),
    ]),
    diamond(21 + 140 * legend.length, 50),
    text(33 + 140 * legend.length, 54, "target"),
    ...results.flatMap(({ row }, i) => [
      ...(i % 2 === 0 ? [box(0, PLOT.top + i * ROW, WIDTH, ROW, "stripe")] : []),
      text(16, PLOT.top + i * ROW + 21, row.title),
    ]),
    ...ticks.flatMap((tick) => [
      `<path d="M${round(xOf(tick))} ${PLOT.top}V${bottom}" class="${tick === 1 ? "tie" : "grid"}"/>`,
      text(xOf(tick), PLOT.top - 7, `${figure(tick)}×`, "small", "middle"),
    ]),
    ...bars.flatMap(({ id, y, ratio, goal, peer }) => {
      const [start, end] = [xOf(Math.min(ratio, 1)), xOf(Math.max(ratio, 1))];
      return [
        box(start, y, end - start, BAR, id),
        ...(goal ? [diamond(xOf(goal), y + BAR / 2)] : []),
        text(PLOT.right + 56, y + BAR - 1, times(ratio), "small", "end"),
        text(PLOT.right + 62, y + BAR - 1, peer, "small"),
      ];
    }),
    ...captions.map((caption, i) => text(16, bottom + 22 + 16 * i, caption, "small")),
    "</svg>\n",
  ].join("\n");
}
