/** The viewer: one page that holds its pictures, its style and its script. */
import { ValueError } from "../../../ir/errors.js";
import { graphKey } from "../../../ir/fingerprint.js";
import { checkOptions, describe } from "../../array/arguments.js";
import { Explanation, type Workings } from "../../explanation/explanation.js";
import { diagramOf, type StageOptions, stagePosition } from "../pictures/diagram.js";
import { type Drawing, toDrawing } from "../pictures/drawing.js";
import { Profile } from "../profile-report.js";
import { type Changes, changesBetween } from "./changes.js";
import { CLIENT_SCRIPT } from "./client.js";
import { Facts } from "./facts.js";
import { type LayOut, layoutEngine } from "./layout.js";
import { html, Markup } from "./markup.js";
import { kernelPanel, nodePanel, stagePanel } from "./panels.js";
import { STYLE } from "./style.js";
import { ARROWHEADS, drawSvg } from "./svg.js";

const call = "toHtml";

/** The layout recurses along a graph's paths, and its time grows faster than the graph. */
const MAX_DRAWN_NODES = 1500;

/** The page may run its own script and style, and can load nothing. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'";

export interface HtmlOptions extends StageOptions {
  /** A profile of the same graph, whose times and sizes the page then shows. */
  profile?: Profile<unknown>;
  title?: string;
}

/**
 * A page that draws each stage, and works offline. It opens on the stage that `stage` names.
 *
 * @example
 * const { profile, toHtml } = await import("lazuli/inspect");
 * const explanation = lz.explain(lz.uniqueValues([3, 1, 3]));
 * toHtml(explanation, { profile: profile(explanation) }).startsWith("<!doctype html>"); // true
 */
export function toHtml(explanation: Explanation, options?: HtmlOptions): string {
  const workings = Explanation.workingsOf(call, explanation);
  const given = checkOptions(call, options, ["stage", "profile", "title"]);
  const { title = "Lazuli graph" } = given;
  if (typeof title !== "string") {
    throw new ValueError(`${call}: title must be a string, but got ${describe(title)}`);
  }
  const opened = stagePosition(call, workings, given.stage);
  const facts = new Facts(explanation, checkProfile(given.profile, workings));
  const drawings = workings.versions.map((_, at) => toDrawing(diagramOf(workings, at)));
  const layOut = layoutEngine();
  const stages = drawings.map((drawing, at) =>
    drawStage(facts, at, drawing, changesBetween(drawings[at - 1] ?? drawing, drawing), layOut),
  );
  const kernels = explanation.kernels.map(
    (_, at) => html`<template id="kernel-${at}">${kernelPanel(facts, at)}</template>`,
  );

  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${POLICY}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title}</title><style>${new Markup(STYLE)}</style></head>
    <body data-stage="${opened}">
    <header><h1>${title}</h1><nav aria-label="Stages">${stages.map(({ button }) => button)}</nav>
      <span id="matches" role="status"></span>
      <input id="search" type="search" placeholder="Search nodes" aria-label="Search nodes"></header>
    <main><svg id="canvas">${ARROWHEADS}<g id="scene">${stages.map(({ picture }) => picture)}</g></svg>
      <div id="tools"><button data-zoom="1.4" aria-label="Zoom in">+</button>
        <button data-zoom="0.7" aria-label="Zoom out">−</button> <button id="fit">Fit</button></div>
      <footer><span><i></i>symbolic shape</span><span><i class="size"></i>gives a size</span>
        <span><i class="added"></i>new in this stage</span><span><i class="output"></i>output</span>
      </footer></main>
    <aside><button id="back" hidden>Back</button><div id="details"></div></aside>
    ${stages.map(({ panels }) => panels)}${kernels}
    <script type="module">${new Markup(CLIENT_SCRIPT)}</script></body></html>`.source;
}

function checkProfile(profile: unknown, { traced }: Workings): Profile<unknown> | undefined {
  if (profile === undefined) return undefined;
  if (!(profile instanceof Profile)) {
    throw new ValueError(
      `${call}: profile must be what profile() gave, but got ${describe(profile)}`,
    );
  }
  const measured = Explanation.workingsOf(call, profile.explanation).traced;
  if (graphKey(measured.graph) === graphKey(traced.graph)) return profile;
  throw new ValueError(`${call}: the profile is of another graph. Draw its own explanation.`);
}

function drawStage(facts: Facts, at: number, drawing: Drawing, changes: Changes, layOut: LayOut) {
  const { added, removed } = changes;
  const isDrawn = drawing.nodes.length <= MAX_DRAWN_NODES;
  const isUnchanged = at > 0 && added.length + removed.length === 0;
  const nodePanels = (isDrawn ? drawing.nodes : []).map(
    (node) =>
      html`<template id="stage-${at}-${drawing.idOf(node)}">${nodePanel(facts, node)}</template>`,
  );
  return {
    button: html`<button class="${isUnchanged && "unchanged"}">${facts.explanation.stages[at].name}
      ${added.length > 0 && html`<ins>+${added.length}</ins>`}
      ${removed.length > 0 && html`<del>−${removed.length}</del>`}</button>`,
    picture: isDrawn
      ? drawSvg(drawing, new Set(added), facts, layOut)
      : html`<g data-width="720" data-height="40"><text x="16" y="24">This stage has
          ${drawing.nodes.length} nodes, and at most ${MAX_DRAWN_NODES} are drawn. Use toDot or the text.</text></g>`,
    panels: html`<template id="stage-${at}">${stagePanel(facts, at, drawing, changes)}</template>${nodePanels}`,
  };
}
