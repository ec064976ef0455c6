/** Which line of the user's program new nodes are credited to. Off unless debug mode is on. */

type Locator = () => string | undefined;

let locator: Locator | undefined;

export const currentSite = (): string | undefined => locator?.();

export function setLocator(next: Locator | undefined): void {
  locator = next;
}

/** Credits the nodes that `build` makes to `site`, so that rewritten nodes keep their origin. */
export function atSite<T>(site: string | undefined, build: () => T): T {
  if (site === undefined && locator === undefined) return build();
  const outer = locator;
  locator = () => site;
  try {
    return build();
  } finally {
    locator = outer;
  }
}
