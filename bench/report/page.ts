import { readFileSync, writeFileSync } from "node:fs";

/** Replaces what lies between `<!-- bench:name -->` and `<!-- /bench:name -->` for each name. */
export function replaceSections(path: string, sections: Readonly<Record<string, string>>): void {
  let page = readFileSync(path, "utf8");
  for (const [name, content] of Object.entries(sections)) {
    const [open, close] = [`<!-- bench:${name} -->`, `<!-- /bench:${name} -->`];
    const [start, end] = [page.indexOf(open), page.indexOf(close)];
    if (start < 0 || end < start)
      throw new Error(`${path} has no section from ${open} to ${close}`);
    page = `${page.slice(0, start)}${open}\n\n${content}\n\n${page.slice(end)}`;
  }
  writeFileSync(path, page);
}
