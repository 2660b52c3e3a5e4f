/** A command's arguments, read as far as that is possible without knowing all of its options. */
export interface Arguments {
  /** The words that are neither options nor their values. Undefined where a word could be either. */
  inputs: string[] | undefined;
  has(option: RegExp): boolean;
  /** The last option that matches. */
  last(option: RegExp): string | undefined;
  /** The last value, whether it follows `=` or is the next word. */
  valueOf(option: RegExp): string | undefined;
}

const LIKE_A_FILE = /[/\\]|\.[A-Za-z]\w*$|^-$/;

/** `knowsAllOptions` says that no option takes the next word, other than those that `takesValue` matches. */
export function readArguments(words: readonly string[], takesValue?: RegExp, knowsAllOptions = false): Arguments {
  const options = words.filter((word) => word.startsWith('-'));
  const inputs: string[] = [];
  const doubtful: string[] = [];
  for (let index = 0, mayBeValue = false; index < words.length; index++) {
    const word = words[index]!;
    const isOption = word.startsWith('-') && word !== '-';
    const hasValue = isOption && takesValue?.test(word);
    if (hasValue) index++;
    if (!isOption) (mayBeValue && !LIKE_A_FILE.test(word) ? doubtful : inputs).push(word);
    mayBeValue = isOption && !hasValue && !word.includes('=') && !knowsAllOptions;
  }
  return {
    // Beside a word that is plainly an input, the others are values.
    inputs: doubtful.length > 0 && inputs.length === 0 ? undefined : inputs,
    has: (option) => options.some((word) => option.test(word)),
    last: (option) => options.findLast((word) => option.test(word)),
    valueOf(option) {
      const index = words.findLastIndex((word) => option.test(word.replace(/=.*/s, '')));
      return index < 0 ? undefined : (/=(.*)/s.exec(words[index]!)?.[1] ?? words[index + 1]);
    },
  };
}
