// Repairs the expected file of a failed `diff` or `cmp`.
import { UserError } from '../../base/errors';
import { PythonRegex } from '../../script/python-regex';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { describeLines } from '../describe/lines';
import { quote } from '../wording';
import { type Line, lineHunks, splitLines } from '../output/line-diff';
import type { Repair, RepairPlan, Replacement } from './repair';

export interface OtherComparison {
  actual: Bytes;
  args: string[];
}

export interface ExpectedFileContext {
  /** The test's own folders. No line that names one is written. */
  paths: Bytes[];
  /** The text is a part of a test, which split-file takes out. */
  isPart?: boolean;
  /** The other comparisons with the same expected text, passed ones too. */
  others?: OtherComparison[];
}

/** What a command compares of a text. */
interface Comparison {
  ignoresLineEnds: boolean;
  linesOf(text: Bytes): Line[];
  keysOf(text: Bytes, lines: Line[]): Bytes[];
}

const PART_HEADING = /^(?:\/\/|.)--- /;

/** `args` are the command's, with the program. There is one repair for each hunk. */
export function repairExpectedFile(
  expected: Bytes,
  actual: Bytes,
  args: string[],
  context: ExpectedFileContext,
): RepairPlan {
  const comparison = comparisonOf(args);
  const refuse = (title: string, why: string, reason: 'disagreement' | 'unknown' = 'unknown'): RepairPlan => ({
    repairs: [],
    unrepaired: [{ at: 0, sentence: `${title}; ${why}`, group: { key: title, title }, reason }],
  });
  if (agree(comparison, expected, actual)) return { repairs: [], unrepaired: [] };
  if (context.others?.some((other) => !agree(comparisonOf(other.args), actual, other.actual))) {
    return refuse('The outputs that share this expected file now differ', 'give each its own', 'disagreement');
  }
  if (context.isPart && actual !== '' && !actual.endsWith('\n') && !comparison.ignoresLineEnds) {
    return refuse('The output has no final line end', 'a split-file part cannot say that');
  }
  const pathIn = (text: Bytes): Bytes | undefined =>
    context.paths.find((each) => each.length > 1 && slashed(text).includes(slashed(each)));

  if (expected.includes('\0') || actual.includes('\0')) {
    const title = 'A binary file is different';
    if (pathIn(actual) || context.isPart)
      return refuse(title, context.isPart ? 'a split-file part holds text' : "it names the test's folder");
    const replacements = [{ span: { start: 0, end: expected.length }, text: actual }];
    return { repairs: [{ at: 0, sentence: title, group: { key: title, title }, replacements }], unrepaired: [] };
  }
  const [newline, actualNewline] = [expected, actual].map((text) => /\r?\n/.exec(text)?.[0]);
  if (newline && actualNewline && newline !== actualNewline && !comparison.ignoresLineEnds) {
    return refuse('The line ends are different', 'compare with `diff --strip-trailing-cr`, or convert the file');
  }

  const [old, fresh] = [comparison.linesOf(expected), comparison.linesOf(actual)];
  const plan: RepairPlan = { repairs: [], unrepaired: [] };
  for (const hunk of lineHunks(comparison.keysOf(expected, old), comparison.keysOf(actual, fresh))) {
    const [gone, come] = [old.slice(hunk.old.start, hunk.old.end), fresh.slice(hunk.new.start, hunk.new.end)];
    const at = gone[0]?.start ?? old[hunk.old.start - 1]?.end ?? 0;
    const description = describeLines(
      gone.map(({ content }) => content),
      come.map(({ content }) => content),
    );
    const named = come.map(({ content }) => pathIn(content)).find(Boolean);
    const hasHeading = context.isPart && come.some(({ content }) => PART_HEADING.test(content));
    if (named || hasHeading) {
      const why = named
        ? `the output names ${quote(named, 80)}, which differs from one machine to the next`
        : 'a line of the output would start a new split-file part';
      plan.unrepaired.push({
        at,
        sentence: `${description.sentence}; ${why}`,
        group: description.group,
        reason: 'unknown',
      });
      continue;
    }
    let text = come.map(({ start, end }) => actual.slice(start, end)).join('');
    if (comparison.ignoresLineEnds)
      text = text.replace(context.isPart ? /\r?\n|(?<=[^\n])$/g : /\r?\n/g, newline ?? '\n');
    if (gone.length === 0 && at > 0 && expected[at - 1] !== '\n') text = (newline ?? '\n') + text;
    const repair: Repair = { at, ...description, replacements: replace(gone, at, text) };
    // An empty file is passed by any tool that prints nothing.
    plan.repairs.push(fresh.length === 0 ? { ...repair, isRemoval: true } : repair);
  }
  return plan;
}

/** Lines that the comparison ignores stay where they are, among those that go. */
function replace(gone: Line[], at: number, text: Bytes): Replacement[] {
  const replacements = [{ span: { start: at, end: at }, text }];
  for (const { start, end } of gone) {
    const { span } = replacements.at(-1)!;
    if (span.end === start) span.end = end;
    else replacements.push({ span: { start, end }, text: '' });
  }
  return replacements;
}

function slashed(text: Bytes): Bytes {
  return text.replace(/\\+/g, '/');
}

function agree({ linesOf, keysOf }: Comparison, one: Bytes, other: Bytes): boolean {
  const [keys, otherKeys] = [keysOf(one, linesOf(one)), keysOf(other, linesOf(other))];
  return keys.length === otherKeys.length && keys.every((key, index) => key === otherKeys[index]);
}

function comparisonOf([program = '', ...args]: string[]): Comparison {
  const options = /cmp(?:\.exe)?$/i.test(program) ? [] : args;
  const has = (letter: string, name: string): boolean =>
    options.some((arg) => arg === `--${name}` || /^-([a-zA-HJ-Z]*)/.exec(arg)?.[1]!.includes(letter));
  const [allSpace, spaceChange, trailingSpace] = [
    has('w', 'ignore-all-space'),
    has('b', 'ignore-space-change'),
    has('Z', 'ignore-trailing-space'),
  ];
  const [ignoresCase, ignoresBlanks] = [has('i', 'ignore-case'), has('B', 'ignore-blank-lines')];
  const ignoresSpace = allSpace || spaceChange || trailingSpace;
  const stripsCr = options.includes('--strip-trailing-cr');
  const ignored = options.flatMap((arg, at) => {
    const source = /^(?:-[a-z]*I|--ignore-matching-lines=)(.*)/s.exec(arg)?.[1];
    return source === undefined ? [] : regexOf(source || (options[at + 1] ?? ''));
  });
  const keyOf = (line: Bytes): Bytes => {
    let key = stripsCr ? line.replace(/\r\n$/, '\n') : line;
    if (allSpace) key = key.replace(/[ \t-\r]+/g, '');
    // lit's -b also ignores a space at the start of a line, and GNU's does not. What satisfies GNU's satisfies both.
    else if (spaceChange) key = key.replace(/[ \t-\r]+/g, ' ').replace(/ $/, '');
    else if (trailingSpace) key = key.replace(/(?<![ \t-\r])[ \t-\r]+$/, '');
    return ignoresCase ? key.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : key;
  };
  const isIgnored = ({ content }: Line): boolean =>
    (ignoresBlanks && keyOf(content) === '') || ignored.some((regex) => regex.matchesAtStart(decodeUtf8(content)));
  return {
    ignoresLineEnds: ignoresSpace || stripsCr,
    linesOf: (text) => splitLines(text).filter((line) => !isIgnored(line)),
    keysOf: (text, lines) => lines.map(({ start, end }) => keyOf(text.slice(start, end))),
  };
}

/** A regex that only GNU's diff understands ignores nothing here, so that more is written and the test still passes. */
function regexOf(source: string): PythonRegex[] {
  try {
    const regex = new PythonRegex(source);
    regex.matchesAtStart('');
    return [regex];
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}
