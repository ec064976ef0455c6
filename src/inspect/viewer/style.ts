export const STYLE = `
:root {
  color-scheme: light dark;
  --page: light-dark(#ffffff, #12151c);
  --panel: light-dark(#f6f7fa, #191d27);
  --line: light-dark(#d5d9e2, #333a4a);
  --text: light-dark(#1b2130, #e4e8f1);
  --muted: light-dark(#5a6478, #9ca6bb);
  --edge: light-dark(#8a93a6, #6f7a92);
  --node: light-dark(#ffffff, #232937);
  --blue: light-dark(#2450b8, #8ab0ff);
  --kernel: light-dark(#edf2fd, #1a2238);
  --kernel-line: light-dark(#b9c9ee, #34446e);
  --symbolic: light-dark(#b85c00, #f2a648);
  --added: light-dark(#15753a, #62d68b);
  --added-fill: light-dark(#e1f6e8, #173523);
  --removed: light-dark(#b3261e, #ff958c);
  --heat: light-dark(#f2604a, #e0533e);
  --mono: ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace;
}
* { box-sizing: border-box; }
body {
  display: grid; grid-template: auto minmax(0, 1fr) / minmax(0, 1fr) 380px; height: 100vh;
  margin: 0; background: var(--page); color: var(--text); font: 13px/1.45 system-ui, sans-serif;
}
button, input {
  padding: 4px 10px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--page); color: inherit; font: inherit;
}
button { cursor: pointer; }
button:hover { border-color: var(--blue); }

header {
  display: flex; grid-column: 1 / -1; flex-wrap: wrap; gap: 8px 16px; align-items: center;
  padding: 10px 16px; border-bottom: 1px solid var(--line); background: var(--panel);
}
h1 { margin: 0; font-size: 15px; overflow-wrap: anywhere; }
nav { display: flex; flex: 1; flex-wrap: wrap; gap: 6px; }
nav .unchanged { color: var(--muted); border-style: dashed; }
nav [aria-pressed="true"] { border: 1px solid var(--blue); background: var(--kernel); color: var(--blue); }
nav ins { color: var(--added); text-decoration: none; }
nav del { color: var(--removed); text-decoration: none; }
#matches, small, dt, footer, #details p { color: var(--muted); }

main { position: relative; }
#canvas { display: block; width: 100%; height: 100%; cursor: grab; touch-action: none; user-select: none; }
#scene > g:not(.shown) { display: none; }
#tools { position: absolute; top: 12px; right: 12px; }
footer {
  position: absolute; bottom: 12px; left: 12px; display: grid; gap: 2px; padding: 6px 10px;
  border: 1px solid var(--line); border-radius: 6px; background: var(--panel); font-size: 12px;
}
footer i { display: inline-block; width: 20px; margin-right: 6px; border-top: 2px solid var(--symbolic); vertical-align: middle; }
footer .size { border-top-style: dashed; }
footer .added { height: 12px; border: 1px solid var(--added); border-radius: 3px; background: var(--added-fill); }
footer .output { height: 12px; border: 2px solid var(--text); border-radius: 3px; }

text { fill: var(--text); font: 12px var(--mono); white-space: pre; }
.title { pointer-events: none; }
.title text {
  fill: var(--blue); font-size: 10.5px;
  stroke: var(--kernel); stroke-width: 4; stroke-linejoin: round; paint-order: stroke;
}
.title .time { fill: var(--text); font-weight: bold; }
.kernel { cursor: pointer; }
.kernel rect { fill: var(--kernel); stroke: var(--kernel-line); }
.kernel .heat { fill: var(--heat); stroke: none; rx: 6px; }
.subgraph rect { fill: none; stroke: var(--edge); stroke-dasharray: 2 4; }
.node { cursor: pointer; outline: none; text-anchor: middle; }
.node rect { fill: var(--node); stroke: var(--edge); }
.node .caption { fill: var(--muted); font-size: 11px; }
.node.input rect { rx: 20px; fill: var(--panel); }
.node.size rect { stroke: var(--symbolic); }
.node.size .caption { fill: var(--symbolic); }
.node.added rect { fill: var(--added-fill); stroke: var(--added); }
.node.output rect { stroke: var(--text); stroke-width: 2; }
.searching .node:not(.match), .searching .edge { opacity: 0.3; }
.searching .match rect { stroke: var(--blue); stroke-width: 4; vector-effect: non-scaling-stroke; }
#scene :is(.selected, .node:focus-visible) > rect:first-child { stroke: var(--blue); stroke-width: 3; }
.edge { fill: none; stroke: var(--edge); stroke-width: 1.2; marker-end: url(#plain-arrow); pointer-events: none; }
.edge.symbolic { stroke: var(--symbolic); stroke-width: 1.6; marker-end: url(#symbolic-arrow); }
.edge.size { stroke-dasharray: 4 4; stroke-width: 1.2; }
.edge.far { opacity: 0.22; }
.edge.selected { stroke-width: 3; opacity: 1; }
#plain-arrow { fill: var(--edge); }
#symbolic-arrow { fill: var(--symbolic); }

aside { padding: 14px 16px; overflow: auto; border-left: 1px solid var(--line); background: var(--panel); overflow-wrap: anywhere; }
#back { float: right; }
h2 { margin: 0 0 6px; font: bold 16px var(--mono); white-space: pre-wrap; }
h3 { clear: both; margin: 18px 0 6px; font-size: 13px; }
p { margin: 0; }
ul { margin: 0; padding: 0; list-style: none; font: 12px/1.6 var(--mono); }
li b { color: var(--symbolic); }
li small { display: block; margin-bottom: 4px; font: 12px system-ui, sans-serif; }
li button { position: relative; display: flex; justify-content: space-between; width: 100%; padding: 1px 4px; border-color: transparent; background: none; text-align: left; }
li .added { color: var(--added); }
li.removed { padding: 1px 5px; color: var(--removed); }
.bar { position: absolute; inset: 1px auto 1px 0; border-radius: 4px; background: var(--heat); opacity: 0.3; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 12px; margin: 0; clear: both; }
dd { margin: 0; font: 12px/1.6 var(--mono); }
pre { margin: 8px 0 0; padding: 8px 10px; overflow: auto; border: 1px solid var(--line); border-radius: 6px; background: var(--page); font: 11.5px/1.5 var(--mono); }

@media (max-width: 800px) {
  body { grid-template: auto minmax(0, 3fr) minmax(0, 2fr) / minmax(0, 1fr); }
  aside { border-top: 1px solid var(--line); border-left: none; }
  footer { display: none; }
}
`;
