/**
 * The code that runs in the page. The page gets the source text of these functions, so each must
 * be a top-level declaration, listed in `CLIENT_SCRIPT`, that uses only the others and the browser.
 * None may hold a named inner function, which some compilers wrap in a helper that the page lacks.
 */

interface Viewer {
  stage: number;
  /** The drawing's origin on the canvas, and its scale. */
  x: number;
  y: number;
  scale: number;
  /** Until the user pans or zooms, each stage is fitted to the canvas. */
  isMoved: boolean;
  /** Which of the search's matches is shown. */
  match: number;
}

function all<E extends Element = HTMLElement>(selector: string, root: ParentNode = document): E[] {
  return Array.from(root.querySelectorAll<E>(selector));
}

function drawingOf(viewer: Viewer): SVGGElement {
  return all<SVGGElement>("#scene > g")[viewer.stage];
}

function canvasBox(): DOMRect {
  return all("#canvas")[0].getBoundingClientRect();
}

function moveTo(viewer: Viewer, x: number, y: number, scale: number): void {
  Object.assign(viewer, { x, y, scale, isMoved: true });
  all("#scene")[0].setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
}

/** Zooms about a point of the canvas, which stays where it is. */
function zoom(viewer: Viewer, factor: number, x: number, y: number): void {
  const scale = Math.min(Math.max(viewer.scale * factor, 0.01), 4);
  const change = scale / viewer.scale;
  moveTo(viewer, x - (x - viewer.x) * change, y - (y - viewer.y) * change, scale);
}

/** Shows the whole drawing or, where that would take less than `minScale`, its start, legibly. */
function fit(viewer: Viewer, minScale: number): void {
  const { width, height } = canvasBox();
  const drawing = drawingOf(viewer);
  const [across, down] = [Number(drawing.dataset.width), Number(drawing.dataset.height)];
  const whole = Math.min(width / across, height / down, 1.25);
  const scale = whole < minScale ? 0.8 : whole;
  moveTo(viewer, (width - across * scale) / 2, Math.max((height - down * scale) / 2, 0), scale);
  const [first] = all(".node", drawing);
  if (first && across * scale > width + 1) {
    const box = first.getBoundingClientRect();
    moveTo(viewer, viewer.x + canvasBox().left + width / 2 - box.left, viewer.y, scale);
  }
  viewer.isMoved = false;
}

function bringIntoView(viewer: Viewer, element: Element): void {
  if (viewer.scale < 0.7) zoom(viewer, 1 / viewer.scale, 0, 0);
  const [box, canvas] = [element.getBoundingClientRect(), canvasBox()];
  const right = canvas.left + canvas.width / 2 - (box.left + box.width / 2);
  const down = canvas.top + canvas.height / 2 - (box.top + box.height / 2);
  moveTo(viewer, viewer.x + right, viewer.y + down, viewer.scale);
}

function showStage(viewer: Viewer, stage: number): void {
  const buttons = all("nav button");
  if (!buttons[stage]) return;
  viewer.stage = stage;
  for (const [at, button] of buttons.entries()) button.ariaPressed = `${at === stage}`;
  for (const [at, drawing] of all("#scene > g").entries()) {
    drawing.classList.toggle("shown", at === stage);
  }
  if (!viewer.isMoved) fit(viewer, 0.5);
  select(viewer, undefined);
  search(viewer);
}

function templateOf(name: string): Element[] {
  return all<HTMLTemplateElement>(`#${name}`).flatMap((template) =>
    Array.from(template.content.children),
  );
}

/** The panels that describe a node, with its kernels, or a kernel's group. */
function panelsOf(viewer: Viewer, { node, kernels = "" }: DOMStringMap): Element[] {
  const names = kernels.split(" ").map((kernel) => `kernel-${kernel}`);
  return [`stage-${viewer.stage}-${node}`, ...names].flatMap(templateOf);
}

/** Marks a node or a kernel, and describes it. With none, the stage is described. */
function select(viewer: Viewer, target: DOMStringMap | undefined): Element | undefined {
  const drawing = drawingOf(viewer);
  const selector = target?.node
    ? `[data-node="${target.node}"], [data-from="${target.node}"], [data-to="${target.node}"]`
    : `.kernel[data-kernels~="${target?.kernels?.split(" ")[0]}"]`;
  const marked = all(selector, drawing);
  for (const element of all(".selected")) element.classList.remove("selected");
  for (const element of marked) element.classList.add("selected");
  const chosen = marked.find((element) => !element.matches(".edge"));
  const panels = target
    ? panelsOf(viewer, target.node && chosen ? chosen.dataset : target)
    : templateOf(`stage-${viewer.stage}`);
  all("#details")[0].replaceChildren(...panels.map((panel) => panel.cloneNode(true)));
  all("#back")[0].hidden = !target;
  return chosen;
}

/** Dims the nodes whose label, name, op and type all lack the text. */
function search(viewer: Viewer): HTMLElement[] {
  const text = all<HTMLInputElement>("#search")[0].value.trim().toLowerCase();
  const drawing = drawingOf(viewer);
  const matches = all(".node", drawing).filter((node) => {
    const [heading, fields] = text ? panelsOf(viewer, node.dataset) : [];
    const parts = text ? [node, heading, ...all("dd", fields)] : [];
    return node.classList.toggle(
      "match",
      parts.some((part) => part.textContent?.toLowerCase().includes(text)),
    );
  });
  drawing.classList.toggle("searching", text !== "");
  all("#matches")[0].textContent = text && `${matches.length} found`;
  return matches;
}

function showNextMatch(viewer: Viewer): void {
  const matches = search(viewer);
  const next = matches[++viewer.match % matches.length];
  if (!next) return;
  select(viewer, next.dataset);
  bringIntoView(viewer, next);
}

function datasetAt({ target }: Event): DOMStringMap | undefined {
  if (!(target instanceof Element)) return undefined;
  return target.closest<HTMLElement>("[data-node], [data-kernels]")?.dataset;
}

function listenToPointer(viewer: Viewer): void {
  const [canvas] = all("#canvas");
  let last: PointerEvent | undefined;
  let travelled = 0;
  canvas.addEventListener("pointerdown", (event) => {
    [last, travelled] = [event, 0];
  });
  addEventListener("pointermove", (event) => {
    if (event.buttons === 0) last = undefined;
    if (last?.pointerId !== event.pointerId) return;
    const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    [last, travelled] = [event, travelled + Math.hypot(right, down)];
    moveTo(viewer, viewer.x + right, viewer.y + down, viewer.scale);
  });
  canvas.addEventListener("click", (event) => {
    if (travelled < 4) select(viewer, datasetAt(event));
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const { left, top } = canvasBox();
    const speed = event.ctrlKey ? 0.01 : 0.002;
    zoom(viewer, Math.exp(-event.deltaY * speed), event.clientX - left, event.clientY - top);
  });
}

function listenToControls(viewer: Viewer): void {
  for (const [at, button] of all("nav button").entries()) {
    button.addEventListener("click", () => showStage(viewer, at));
  }
  for (const button of all("[data-zoom]")) {
    button.addEventListener("click", () => {
      const { width, height } = canvasBox();
      zoom(viewer, Number(button.dataset.zoom), width / 2, height / 2);
    });
  }
  all("#fit")[0].addEventListener("click", () => fit(viewer, 0));
  all("#back")[0].addEventListener("click", () => select(viewer, undefined));
  all("#details")[0].addEventListener("click", (event) => {
    const target = datasetAt(event);
    const chosen = target && select(viewer, target);
    if (chosen) bringIntoView(viewer, chosen);
  });
  all("#search")[0].addEventListener("input", () => {
    viewer.match = -1;
    search(viewer);
  });
}

function onKey(viewer: Viewer, event: KeyboardEvent): void {
  const [field] = all("#search");
  if (event.target === field) {
    if (event.key === "Enter") showNextMatch(viewer);
    if (event.key === "Escape") field.blur();
  } else if (event.key === "/") {
    event.preventDefault();
    field.focus();
  } else if (event.key === "ArrowLeft") showStage(viewer, viewer.stage - 1);
  else if (event.key === "ArrowRight") showStage(viewer, viewer.stage + 1);
  else if (event.key === "Escape") select(viewer, undefined);
  else if (event.key === "Enter" && event.target instanceof SVGElement) {
    select(viewer, datasetAt(event));
  }
}

function start(): void {
  const viewer: Viewer = { stage: 0, x: 0, y: 0, scale: 1, isMoved: false, match: -1 };
  listenToPointer(viewer);
  listenToControls(viewer);
  addEventListener("keydown", (event) => onKey(viewer, event));
  showStage(viewer, Number(document.body.dataset.stage));
}

const FUNCTIONS = [
  all,
  drawingOf,
  canvasBox,
  moveTo,
  zoom,
  fit,
  bringIntoView,
  showStage,
  templateOf,
  panelsOf,
  select,
  search,
  showNextMatch,
  datasetAt,
  listenToPointer,
  listenToControls,
  onKey,
];

export const CLIENT_SCRIPT = `${FUNCTIONS.join("\n")}\n(${start})();`;
