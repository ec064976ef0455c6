import type { Explanation } from "../../explanation/explanation.js";
import type { Profile } from "../profile-report.js";

/** An explanation, and what a profile measured of it, if there is one. */
export class Facts {
  readonly #kernelMilliseconds: number;

  constructor(
    readonly explanation: Explanation,
    readonly profile: Profile<unknown> | undefined,
  ) {
    this.#kernelMilliseconds = this.#sum([...explanation.kernels.keys()]);
  }

  /** The time of some kernels, and their share of the time of all. */
  timeOf(kernels: readonly number[]): { text: string; share: number } | undefined {
    if (!this.profile || kernels.length === 0) return undefined;
    const milliseconds = this.#sum(kernels);
    const share = milliseconds / this.#kernelMilliseconds || 0;
    return { text: `${milliseconds.toFixed(3)} ms`, share };
  }

  /** What a size turned out to be: a number or, in a loop, a range. */
  realSize(name: string, within: readonly string[]): string | undefined {
    const size = this.profile?.sizes.find(
      (each) => each.name === name && `${each.within}` === `${within}`,
    );
    if (!size) return undefined;
    return size.min === size.max ? `${size.value}` : `${size.min} to ${size.max}`;
  }

  #sum(kernels: readonly number[]): number {
    return kernels.reduce((sum, at) => sum + (this.profile?.kernels[at].milliseconds ?? 0), 0);
  }
}
