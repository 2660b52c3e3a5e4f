/** The ways in which one keystroke goes wrong. */
type Slip = 'extra' | 'missing' | 'swapped' | 'wrong';

/** The single slip that turns `meant` into `written`, if there is one. */
export function slipBetween(written: string, meant: string): Slip | undefined {
  const surplus = written.length - meant.length;
  if (Math.abs(surplus) > 1 || written === meant) return undefined;
  let at = 0;
  while (written[at] === meant[at]) at++;
  if (surplus > 0) return written.endsWith(meant.slice(at)) ? 'extra' : undefined;
  if (surplus < 0) return meant.endsWith(written.slice(at)) ? 'missing' : undefined;
  if (written.endsWith(meant.slice(at + 1))) return 'wrong';
  const isSwap = written[at] === meant[at + 1] && written[at + 1] === meant[at];
  return isSwap && written.endsWith(meant.slice(at + 2)) ? 'swapped' : undefined;
}

/** A name without what people get wrong without noticing: case, dashes and underscores. */
export function skeletonOf(name: string): string {
  return name.toUpperCase().replace(/[-_ \t]/g, '');
}

export function hasSameDigits(one: string, other: string): boolean {
  return one.replace(/\D/g, '') === other.replace(/\D/g, '');
}

/** Whether one name is a mistyping of another. Names whose numbers differ, like `gfx9` and `gfx8`, are both meant. */
export function isNearMiss(written: string, meant: string): boolean {
  if (written === meant || Math.abs(written.length - meant.length) > 3) return false;
  const [one, other] = [skeletonOf(written), skeletonOf(meant)];
  if (one === other) return true;
  const slip = slipBetween(one, other);
  return slip !== undefined && other.length >= (slip === 'swapped' ? 3 : 5) && hasSameDigits(one, other);
}
