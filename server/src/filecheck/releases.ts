/** The release of LLVM whose FileCheck ours follows, unless it is told of another. */
export const OUR_RELEASE = 22;
/** The latest release that our parser and matcher have been compared with. */
export const LATEST_RELEASE = 24;

/** The first release of FileCheck with each behaviour. */
const SINCE = {
  /** `--check-prefix` takes a list too. */
  prefixList: 23,
  /** `\g{N}` refers back to any of 20 groups. */
  longReferences: 23,
  /** A directive whose colon is the file's last byte has an empty pattern, like any other. */
  emptyLastPattern: 23,
  /** Outside brackets, `\n`, `\t` and `\xHH` are escapes. Before, they were letters. */
  regexEscapes: 24,
} as const;

/** Whether this release of FileCheck has a behaviour. */
export function fileCheckHas(release: number, behaviour: keyof typeof SINCE): boolean {
  return release >= SINCE[behaviour];
}

/** A regex cannot refer back to a later group. */
export function lastReferableGroup(release: number): number {
  return fileCheckHas(release, 'longReferences') ? 20 : 9;
}
