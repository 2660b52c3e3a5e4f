// A test's RUN lines and check lines, as far as its text alone tells: with no config, and without running it.
import { readSuffix } from '../../filecheck/syntax/keywords';
import type { DirectiveKind } from '../../filecheck/syntax/tree';
import { expandScript } from '../../script/expand-script';
import { parseScript } from '../../script/parse-script';
import type { Script } from '../../script/script';
import type { Bytes } from '../../text/bytes';
import { lineEndAt, nextLineStart } from '../../text/lines';
import type { Span } from '../../text/span';
import { invocationOf, isChecker } from '../../tools/invocation';

export interface TestText {
  text: Bytes;
  script: Script;
  runs: RunText[];
  /** The prefixes of each FileCheck call, without repeats. Where RUN lines do not tell, each prefix is a call. */
  calls: string[][];
  /** False for a file of checks alone, for a part of a test, and where a config's substitution hides a call. */
  areCallsKnown: boolean;
  lines: TestLine[];
}

/** A RUN line with its continuations joined, and the test's own DEFINEs filled in. */
export interface RunText {
  /** One-based. */
  line: number;
  words: Bytes[];
  /** The prefixes of each of its FileCheck calls. */
  calls: string[][];
}

export interface TestLine extends Span {
  /** Without its line end, which the span includes. */
  content: Bytes;
  /** Set if a FileCheck call reads the line. */
  check?: Check;
  /** Set if the line is written as a check, but no call has its prefix. */
  unusedPrefix?: string;
  /** The name in the last -LABEL up to here, under whichever prefix. It is empty before the first. */
  block: Bytes;
}

export interface Check extends Keyword {
  pattern: Bytes;
  /** Where its keyword starts in the line. */
  column: number;
}

interface Keyword {
  prefix: string;
  kind: DirectiveKind;
  count: number;
  literal: boolean;
}

/** Stands for each line of a file that a patch does not show. */
export const UNKNOWN_LINE = '[not in the patch]';

const LIT_VERSION = 22;
const NO_CONFIG = { substitutions: [], features: [], litVersion: LIT_VERSION };
const NO_PATHS = { source: 'test', execFolder: '.', tempBase: 'temporary' };
const WORD = /\|\||&&|[|;]|(?:"[^"]*"|'[^']*'|[^\s|;])+/g;
const OPERATORS = ['|', '||', '&&', ';'];
const PREFIX_OPTION = /(?:^| )--?check-prefix(?:es)?[= ](\S+)/g;
const KEYWORD = /(?<![\w-])[A-Za-z][\w-]*(?:\{LITERAL\})?:/g;
const SUFFIX = /(?:-(?:NEXT|SAME|EMPTY|NOT|DAG|LABEL|COUNT-\d+))?(?:\{LITERAL\})?:$/;
const COMMENT_KEYWORDS = ['COM:', 'RUN:'];
const NOT_A_PREFIX =
  /[a-z]|^(?:NOTE|TODO|FIXME|XXX|BUG|(?:RE)?DEFINE|REQUIRES|UNSUPPORTED|XFAIL|ALLOW_RETRIES|UTC_ARGS)$/;
/** What LLVM's scripts write for a prefix that is left with nothing to check. */
const PLACEHOLDER = '{{.*}}';

/** Several steps of a review read the same two texts. */
const recent: TestText[] = [];
const RECENT_TEXTS = 3;

export function readTest(text: Bytes): TestText {
  let test = recent.find((each) => each.text === text);
  if (!test) {
    recent.unshift((test = parseTest(text)));
    recent.splice(RECENT_TEXTS);
  }
  return test;
}

function parseTest(text: Bytes): TestText {
  const script = parseScript(text, LIT_VERSION);
  const runs = runsOf(script);
  const named = runs.flatMap(({ calls }) => calls);
  const prefixes = new Set(named.flat());
  const mayHaveOthers = runs.length === 0 || runs.some(hidesPrefixes) || text.includes(UNKNOWN_LINE);
  const lines = linesOf(text, prefixes, mayHaveOthers);
  const others = new Set<string>();
  if (mayHaveOthers) for (const { check } of lines) if (check && !prefixes.has(check.prefix)) others.add(check.prefix);
  const all = [...named, ...[...others].map((prefix) => [prefix])];
  const calls = [...new Map(all.map((call) => [call.join(), call])).values()];
  return { text, script, runs, calls, areCallsKnown: !mayHaveOthers, lines };
}

function runsOf(script: Script): RunText[] {
  const written = script.steps.filter(({ keyword }) => keyword === 'RUN').map((run) => ({ run, text: run.text }));
  const hasDefines = written.length < script.steps.length;
  const commands = hasDefines ? expandScript(script, NO_CONFIG, NO_PATHS, () => true).commands : written;
  return commands.map(({ run, text }) => {
    const words = text.bytes.match(WORD) ?? [];
    return { line: run!.lines[0]!.line, words, calls: commandsOf(words).flatMap(prefixesOfCommand) };
  });
}

/** The simple commands of a RUN line. */
export function commandsOf(words: Bytes[]): Bytes[][] {
  const commands: Bytes[][] = [[]];
  for (const word of words) {
    if (OPERATORS.includes(word)) commands.push([]);
    else commands.at(-1)!.push(word);
  }
  return commands;
}

/** One list if the command is a FileCheck call, and else none. */
function prefixesOfCommand(words: Bytes[]): string[][] {
  if (!isChecker(invocationOf(words)) && !words.includes('FileCheck')) return [];
  const options = [...words.join(' ').replace(/["']/g, '').matchAll(PREFIX_OPTION)];
  return [options.length > 0 ? options.flatMap((option) => option[1]!.split(',')) : ['CHECK']];
}

/** A config's substitution can stand for a prefix, or for a whole call. */
function hidesPrefixes({ words, calls }: RunText): boolean {
  const isCall = (word: Bytes): boolean => /^%\S*check/i.test(word) && !/^%FileCheck$/i.test(word);
  return words.some(isCall) || calls.some((call) => call.some((prefix) => /[%$]/.test(prefix)));
}

function linesOf(text: Bytes, prefixes: Set<string>, mayHaveOthers: boolean): TestLine[] {
  const keywords = new Map<Bytes, Keyword | undefined>();
  const lines: TestLine[] = [];
  let block = '';
  for (let start = 0, end; start < text.length; start = end) {
    end = nextLineStart(text, start);
    const content = text.slice(start, lineEndAt(text, start));
    let check: Check | undefined;
    let unusedPrefix: string | undefined;
    KEYWORD.lastIndex = 0;
    for (let match; !check && content.includes(':') && (match = KEYWORD.exec(content));) {
      const { 0: word, index: column } = match;
      if (COMMENT_KEYWORDS.includes(word)) break;
      if (!keywords.has(word)) keywords.set(word, keywordOf(word, prefixes));
      const keyword = keywords.get(word);
      if (!keyword) continue;
      const { prefix, kind, count, literal } = keyword;
      const isNamed = prefixes.has(prefix);
      if (!isNamed && /\w/.test(content.slice(0, column))) continue;
      const pattern = content.slice(column + word.length).trim();
      if (pattern === PLACEHOLDER && kind === 'check') break;
      if (isNamed || mayHaveOthers) check = { prefix, kind, count, literal, pattern, column };
      else if (pattern !== '') unusedPrefix = prefix;
    }
    if (check?.kind === 'label') block = nameInLabel(check.pattern);
    else if (content === UNKNOWN_LINE) block = '';
    lines.push({ start, end, content, check, unusedPrefix, block });
  }
  return lines;
}

/** Under a prefix that no RUN line names, only a word in capitals or with a suffix passes for a check. */
function keywordOf(word: Bytes, prefixes: Set<string>): Keyword | undefined {
  const stem = word.replace(/(?:\{LITERAL\})?:$/, '');
  const prefix = prefixes.has(stem) ? stem : word.replace(SUFFIX, '');
  if (!prefixes.has(prefix) && prefix === stem && NOT_A_PREFIX.test(prefix)) return undefined;
  const suffix = readSuffix(word, prefix.length);
  if (!suffix || !('count' in suffix)) return undefined;
  return { prefix, kind: suffix.kind, count: suffix.count, literal: suffix.literal };
}

/** The function that a -LABEL names, in IR, MIR or assembly. */
export function nameInLabel(pattern: Bytes): Bytes {
  return /@("[^"]*"|[\w.$-]+)/.exec(pattern)?.[1] ?? /^(?:name:\s*)?['_]?(.*?)[':]?$/s.exec(pattern)![1]!;
}
