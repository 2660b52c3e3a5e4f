interface ParsedOptions {
  /** In order, each with its dashes and, if it takes one, its value. */
  options: [name: string, value: string][];
  operands: string[];
  /** In the words of lit's builtins. */
  error?: string;
}

/** GNU-style options. In `letters`, a colon follows each that takes a value. `words` take none, and may be shortened. */
export function parseOptions(args: string[], letters: string, words: string[] = []): ParsedOptions {
  const parsed: ParsedOptions = { options: [], operands: [] };
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]!;
    if (arg === '--') return { ...parsed, operands: parsed.operands.concat(args.slice(index + 1)) };
    if (arg.startsWith('--')) {
      const [written] = arg.slice(2).split('=', 1) as [string];
      const word = words.find((each) => each.startsWith(written));
      if (!word) return { ...parsed, error: `option --${written} not recognized` };
      if (arg.includes('=')) return { ...parsed, error: `option --${word} must not have an argument` };
      parsed.options.push([`--${word}`, '']);
    } else if (arg.startsWith('-') && arg !== '-') {
      for (const rest = [...arg.slice(1)]; rest.length > 0;) {
        const letter = rest.shift()!;
        if (letter === ':' || !letters.includes(letter))
          return { ...parsed, error: `option -${letter} not recognized` };
        const value = letters.includes(`${letter}:`) ? rest.splice(0).join('') || args[++index] : '';
        if (value === undefined) return { ...parsed, error: `option -${letter} requires argument` };
        parsed.options.push([`-${letter}`, value]);
      }
    } else {
      parsed.operands.push(arg);
    }
  }
  return parsed;
}
