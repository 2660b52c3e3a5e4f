import { expect, test } from 'vitest';
import { foldCase } from '../../server/src/filecheck/canonical';
import { editDistance } from '../../server/src/filecheck/fuzzy';
import { StepBudget } from '../../server/src/filecheck/limits';
import { QuickCompiler, regexSource } from '../../server/src/filecheck/match/pattern-regex';
import { checkOptions } from '../../server/src/filecheck/options';
import { GeneralSearch } from '../../server/src/filecheck/regex/general-search';
import { parseRegex } from '../../server/src/filecheck/regex/parse';
import { searchQuickly } from '../../server/src/filecheck/regex/quick-search';
import { stepsOf } from '../../server/src/filecheck/regex/steps';
import { parseCheckFile } from '../../server/src/filecheck/syntax/check-file';
import { letters, regex } from './support/generators';
import { Random, runs, SEED } from './support/random';

function randomPattern(random: Random) {
  const simple = () => random.text(1, 2, ['a', 'b*', '.*', '[ab]+', '[^a]?', 'a{1,3}', '[[:space:]]*', '.', '^', '$']);
  const inside = () => (random.chance(70) ? simple() : regex(random, 1));
  let defined = 0;
  const part = () => {
    if (defined > 0 && random.chance(15)) return `[[V${random.below(defined)}]]`;
    return random.chance(50) ? `[[V${defined++}:${inside()}]]` : random.pick(['a', 'b', ' a', `{{(${inside()})}}`]);
  };
  return random.list(1, 4, part).join('');
}

test('the fast path finds what the general matcher finds', () => {
  const random = new Random(SEED);
  const total = runs(5000);
  let matches = 0;
  for (let left = total; left > 0; left--) {
    const options = checkOptions({ ignoreCase: random.chance(20), matchFullLines: random.chance(10) });
    const pattern = randomPattern(random);
    const exact = random.list(1, 8, () => letters(random)).join('');
    const subject = { text: options.ignoreCase ? foldCase(exact) : exact, exact };
    const { directives, errors } = parseCheckFile(`CHECK: ${pattern}\n`, options);
    const steps = errors.length === 0 && new QuickCompiler(options).compile(directives[0]!, []);
    const quick = steps ? searchQuickly(steps, subject) : 'too-slow';
    if (quick === 'too-slow') continue;
    const { root } = parseRegex(regexSource(directives[0]!, [], options));
    const general = new GeneralSearch(stepsOf(root, options.ignoreCase)).search(subject, true, new StepBudget(0));
    const groups = [
      0,
      ...directives[0]!.parts.flatMap((part) => (part.kind === 'string-definition' ? part.group : [])),
    ];
    const spans = (slots?: number[]) => slots && groups.map((group) => slots.slice(2 * group, 2 * group + 2));
    expect(spans(quick), JSON.stringify({ pattern, exact, options })).toEqual(spans(general));
    if (quick) matches++;
  }
  expect(matches).toBeGreaterThan(total / 4);
});

function plainDistance(from: string, to: string) {
  let row = [...Array(to.length + 1).keys()];
  for (const character of from) {
    const next = [row[0]! + 1];
    [...to].forEach((other, at) =>
      next.push(Math.min(row[at]! + Number(character !== other), row[at + 1]! + 1, next[at]! + 1)),
    );
    row = next;
  }
  return row.at(-1)!;
}

test('the bounded edit distance agrees with the whole table', () => {
  const random = new Random(SEED);
  for (let left = runs(2000); left > 0; left--) {
    const [from, to, limit] = [random.text(0, 12, 'abc'), random.text(0, 12, 'abc'), random.below(14)];
    const distance = plainDistance(from, to);
    expect([editDistance(from, to), Math.min(editDistance(from, to, limit), limit + 1)]).toEqual([
      distance,
      Math.min(distance, limit + 1),
    ]);
  }
});
