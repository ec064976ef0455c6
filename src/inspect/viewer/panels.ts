/** What the side of the page says of a stage, a node or a kernel. */
import { asNodeSymbol } from "../../../ir/node.js";
import { hasResults } from "../../../ir/ops/table.js";
import { formatBounds, formatOperation, formatType } from "../../../ir/print.js";
import { formatSize, symbolsIn } from "../../../ir/types/size.js";
import { formatBytes } from "../../../runtime/memory/storage.js";
import { tallyRules } from "../../explanation/explanation.js";
import type { SizeView } from "../../explanation/plan-view.js";
import type { DiagramNode } from "../pictures/diagram.js";
import { type Drawing, labelOf } from "../pictures/drawing.js";
import type { Changes } from "./changes.js";
import type { Facts } from "./facts.js";
import { html, type Markup } from "./markup.js";

const MAX_LISTED = 100;

function section(title: string, items: readonly Markup[]): Markup | false {
  const more = items.length > MAX_LISTED && html`<li>and ${items.length - MAX_LISTED} more</li>`;
  return items.length > 0 && html`<h3>${title}</h3><ul>${items.slice(0, MAX_LISTED)}${more}</ul>`;
}

const fields = (entries: Record<string, string | false | undefined>): Markup =>
  html`<dl>${Object.entries(entries).map(
    ([name, value]) => !!value && html`<dt>${name}</dt><dd>${value}</dd>`,
  )}</dl>`;

export function stagePanel(facts: Facts, at: number, drawing: Drawing, changes: Changes): Markup {
  const { stages } = facts.explanation;
  const { name, rules } = stages[at];
  const { added, removed } = changes;
  const change =
    added.length + removed.length === 0
      ? "no change"
      : `${added.length} added, ${removed.length} removed`;
  const describe = (entry: DiagramNode): string => labelOf(entry).join(": ");
  return html`<h2>${name}</h2>
    <p>${drawing.nodes.length} nodes${at > 0 && `; ${change}`}</p>
    ${section(
      "Rules that fired",
      tallyRules(rules).map((rule) => html`<li>${rule}</li>`),
    )}
    ${section(
      "Added",
      added.map(
        (entry) =>
          html`<li><button class="added" data-node="${drawing.idOf(entry)}">${describe(entry)}</button></li>`,
      ),
    )}
    ${section(
      "Removed",
      removed.map((entry) => html`<li class="removed">${describe(entry)}</li>`),
    )}
    ${at === stages.length - 1 && planSummary(facts)}`;
}

function planSummary(facts: Facts): Markup {
  const { kernels, sizes, peakBytes } = facts.explanation;
  const rows = kernels.map(({ kind }, at) => {
    const time = facts.timeOf([at]);
    return html`<li><button data-kernels="${at}">
      ${time && html`<i class="bar" style="width: ${Math.round(100 * time.share)}%"></i>`}
      <span>${at} ${kind}</span><span>${time?.text}</span></button></li>`;
  });
  const peak =
    typeof peakBytes === "number" ? formatBytes(peakBytes) : `${formatSize(peakBytes)} bytes`;
  return html`${section("Kernels", rows)}
    ${section(
      "Sizes",
      sizes.map((size) => sizeItem(facts, size)),
    )}
    ${section("Peak memory", [html`<li>${peak}</li>`])}`;
}

function sizeItem(facts: Facts, size: SizeView): Markup {
  const { name, within, origin, checks, isComputed } = size;
  const value = facts.realSize(name, within);
  return html`<li><b>${[...within, name].join("/")}${value && ` = ${value}`}</b>
    <small>${origin}; ${formatBounds(size)}${!isComputed && "; optimised away"}
    ${checks.map((check) => html`<br>checked: ${check}`)}</small></li>`;
}

export function nodePanel(facts: Facts, entry: DiagramNode): Markup {
  const { node, names, within, symbol } = entry;
  const symbols = new Set([
    ...symbolsIn(node.shape).map(asNodeSymbol),
    ...(symbol ? [symbol] : []),
  ]);
  const sizes = [...symbols].map((each) => {
    const known = facts.explanation.sizes.find(
      (size) => size.name === each.name && `${size.within}` === `${within}`,
    );
    return sizeItem(facts, known ?? { ...each, within, checks: [], isComputed: true });
  });
  return html`<h2>${entry.key}</h2>
    ${fields({
      type: !hasResults(node.op) && formatType(node),
      op: node.op.kind === "parameter" ? "parameter" : formatOperation(node, names),
      "built at": node.site,
    })}
    ${section("Sizes", sizes)}`;
}

export function kernelPanel(facts: Facts, at: number): Markup {
  const { kind, target, reads, writes, reasons, text } = facts.explanation.kernels[at];
  const measured = facts.profile?.kernels[at];
  const bytes = (count: number | undefined) =>
    count === undefined ? "" : ` (${formatBytes(count)})`;
  return html`<h3>Kernel ${at}: ${kind}</h3>
    ${fields({
      target: measured?.target ?? target,
      time: facts.timeOf([at])?.text,
      calls: measured && measured.calls !== 1 && `${measured.calls}`,
      method: measured?.method,
      reads: reads.length > 0 && reads.join(", ") + bytes(measured?.bytesRead),
      writes: writes.join(", ") + bytes(measured?.bytesWritten),
      "why stored": reasons.join("; "),
    })}
    <pre>${text}</pre>`;
}
