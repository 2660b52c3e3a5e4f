export const SEED = Number(process.env.CHECKLIGHT_SEED ?? 1);

/** How many cases a seeded test tries, unless CHECKLIGHT_RUNS says otherwise. */
export const runs = (usual: number) => Number(process.env.CHECKLIGHT_RUNS ?? usual);

/** A small seeded source of choices. */
export class Random {
  constructor(private state: number) {}

  below(limit: number) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  }

  chance(percent: number) {
    return this.below(100) < percent;
  }

  pick<T>(choices: ArrayLike<T>) {
    return choices[this.below(choices.length)]!;
  }

  some<T>(choices: T[], percent: number) {
    return choices.filter(() => this.chance(percent));
  }

  list<T>(least: number, most: number, make: () => T) {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }

  /** Some of the pieces, joined. */
  text(least: number, most: number, pieces: ArrayLike<string>) {
    return this.list(least, most, () => this.pick(pieces)).join('');
  }
}
