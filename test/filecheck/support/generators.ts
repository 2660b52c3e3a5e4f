// Each generator writes small FileCheck calls that stress one area. Many fail or are malformed on purpose.
import type { Random } from './random';

/** Texts are bytes. The check file is called `checks`, and the input comes on stdin. */
export interface Case {
  checks: string;
  input: string;
  args: string[];
  options?: string;
}

const words = (text: string) => text.split(' ');
const VERBOSE = ['-v', '-dump-input=never'];

const ATOMS = words(String.raw`a a b b c ab . [ab] [^a] [a-c] [[:space:]] [[:upper:]] [^B] A \. \d ()`);
const RARE_ATOMS = words(String.raw`[]a] [a-] [[.a.]-c] [[=b=]] [[.space.]] { } ] \{ [--a] [\w]`);
const REPEATS = ['', '', '', '', '', ...words('* * + ? ? {2} {1,2} {0,2} {2,} {2,3} {0,1} {1}')];

export function regex(random: Random, depth = 0): string {
  const piece = () => {
    const nests = depth < 2 && random.chance(25);
    const atom = nests ? `(${regex(random, depth + 1)})` : random.pick(random.chance(6) ? RARE_ATOMS : ATOMS);
    return atom + random.pick(REPEATS);
  };
  return random.list(1, random.pick([1, 1, 2, 3]), () => random.list(1, 3, piece).join('')).join('|');
}

export const letters = (random: Random) => random.text(1, 24, 'aaaabbbcAB \n.');

/** Which text each of several groups gets. */
function submatches(random: Random): Case {
  let defined = 0;
  // Anchors stay out of repeats, and there is one word anchor at most: docs/filecheck.md lists that difference.
  const wordAnchors = [random.pick(['[[:<:]]', '[[:>:]]'])];
  const anchor = (usual: string[]) =>
    (random.chance(10) && wordAnchors.pop()) || random.pick(['', '', '', '', '', ...usual]);
  const anchored = () => anchor(['^', '(^|a)']) + regex(random) + anchor(['$', '(b|$)']);
  const part = () => (random.chance(75) ? `[[V${defined++}:${anchored()}]]` : `{{(${anchored()})}}`);
  const flags = random.some(['--ignore-case', '--match-full-lines', '--strict-whitespace'], 10);
  return {
    checks: `CHECK: ${random.list(1, 3, part).join('')}\n`,
    input: letters(random),
    args: [...VERBOSE, ...flags],
  };
}

/** Small choices with empty branches, on dense input: here FileCheck does not always find the leftmost match. */
function choices(random: Random): Case {
  const pieces = [...words('a a b c ab . [ab] a* b* c? () a{1,2} b{2,} (a|b) (c*|a) (a*|b)+ (b?|ab)?')];
  const choice = () => random.list(1, 3, () => random.text(1, 2, pieces)).join('|');
  const tail = random.pick(['', 'b', 'c', `[[W:${choice()}]]`, `[[W:${choice()}]]c`]);
  return { checks: `CHECK: [[V:${choice()}]]${tail}\n`, input: random.text(1, 12, 'aaabbc\n'), args: VERBOSE };
}

function backReferences(random: Random): Case {
  const gap = () => random.pick(['', '', ' ', '{{.*}}', `{{(${regex(random, 1)})}}`, `[[W:${regex(random, 1)}]]`]);
  const use = () => random.pick(['[[V]]', '[[V]]', '[[V]]', '{{(a|b)\\1}}', '{{(.)(b*)\\2+}}', '{{((a)|b)*\\2}}']);
  const checks = `CHECK: ${gap()}[[V:${regex(random, 1)}]]${gap()}${use()}${gap()}\n`;
  return {
    checks,
    input: random.text(1, 12, 'aaaabbbcA \n'),
    args: [...VERBOSE, ...random.some(['--ignore-case'], 15)],
  };
}

/** The same patterns after a long stretch of near misses, over which the search changes its method. */
function longInputs(random: Random): Case {
  const { checks, input, args } = random.pick([submatches, submatches, choices])(random);
  const rare = random.pick(['{{[yz]}}', '{{[yz]}}', '{{[yz]$}}', 'z']);
  const filler = random.list(100, 200, () => letters(random)).join('\n');
  const ending = random
    .list(1, 20, () => input.slice(random.below(input.length)) + random.pick(['z', 'yy', '\n']))
    .join('');
  return { checks: checks.replace('\n', `${rare}\n`), input: filler + ending, args };
}

const REGEX_JUNK = [
  ...'aab()[]^$|*+?.{}\\-,:=1290 \xe9\x80\0',
  ...words(String.raw`[: :] [. .] [= =] alpha cntrl punct NUL tilde {1 {0} {256} {2,1} {1,} \1 (a) [^ [a-`),
];

function regexSyntax(random: Random): Case {
  const junk = random.text(1, 7, REGEX_JUNK);
  const pattern = random.pick([`{{${junk}}}`, `{{${junk} }}`, `{{[${junk}]}}`, `[[V:${junk}]]`, `a{{${junk}}}1}`]);
  return { checks: `CHECK: ${pattern}\n`, input: random.text(5, 20, REGEX_JUNK), args: VERBOSE };
}

const FORMATS = ['', '', '', '', '', ...words('%u, %d, %d, %x, %X, %#x, %#.4X, %.3d, %.2u, %.2, %,')];
const NUMBERS = words('0 1 2 7 10 010 -1 -12 0x1F 0x1f 0X1f ff FF 007 0b11 18446744073709551616 -9223372036854775809');
const NUMERIC_JUNK = [...'NMH  +-*(),:%#.=@$08xu\t', ...words('== @LINE add min( mul(N,2) 0x 0o7 09 %x, N: @FOO')];

function expression(random: Random, depth = 0): string {
  const inner = () => expression(random, depth + 1);
  if (depth > 2 || random.chance(45))
    return random.pick([...words('N N M H $G U @LINE 1 2 0 -3 0x10'), random.pick(NUMBERS)]);
  if (random.chance(50)) return inner() + random.pick(['+', '-', ' + ', ' - ']) + inner();
  return random.chance(25)
    ? `( ${inner()})`
    : `${random.pick(words('add sub mul div min max'))}(${inner()}, ${inner()})`;
}

function numerics(random: Random): Case {
  const block = () => {
    if (random.chance(8)) return `[[${random.pick(['#', '#', '@LINE', '@'])}${random.text(0, 5, NUMERIC_JUNK)}]]`;
    const definition = random.pick(['', '', '', '', 'N:', 'A:', 'B:', ' C :', '$G:', 'U:']);
    const value = random.chance(50) ? '' : random.pick(['', '', '== ']) + expression(random);
    return `[[#${random.pick(FORMATS)}${definition}${value}]]`;
  };
  const line = () => `CHECK${random.pick(['', '', '', '-NOT', '-DAG'])}: ${random.list(1, 2, block).join(' ')}\n`;
  const extra = `-D#${random.pick(FORMATS)}E=${random.chance(70) ? expression(random) : random.text(1, 4, NUMERIC_JUNK)}`;
  const optional = random.some([extra, '--ignore-case', '--strict-whitespace', '--implicit-check-not=[[#@LINE]]'], 12);
  return {
    checks: random.list(1, 3, line).join(''),
    input: random.list(3, 20, () => random.pick(NUMBERS)).join(' '),
    args: [...VERBOSE, '-D#N=7', '-D#%d,M=-1', '-D#%x,H=31', '-D#$G=2', ...optional],
  };
}

const DIRECTIVE_JUNK = [
  ...words(
    'CHECK CHECK CHECK: CHECK: A A: AB A-B COM COM: RUN: -NEXT -SAME -EMPTY -NOT -DAG -LABEL -COUNT- _NEXT _NOT _',
  ),
  ...words('_COUNT-2 -COUNT-2 -COUNT-0 -COUNT--1 -COUNT-99999999999999999999 {LITERAL} { LITERAL , } : : : - a b 1'),
  ...words('{{ }} [[ ]] [ ] [[V:a]] [[V]] [[#N:]] [[#V:]] [[N:a]] [[$ [[@LINE]] \\ {{a}}'),
  ...[' ', ' ', '  ', '\t', '\n', '\n', '\n', '\r\n', '\r', '\0', '\xe9', '\xef\xbb\xbf', '\nCHECK: a\n', '\nCHECK'],
];

function directiveSyntax(random: Random): Case {
  const prefixes = random.pick(['', '', '', 'CHECK,A', 'A,AB,A-B,CHECK', 'A']);
  const flags = [
    '--allow-unused-prefixes',
    '--strict-whitespace',
    '--match-full-lines',
    '--comment-prefixes=AB',
    '-vv',
  ];
  const implicit = `--implicit-check-not=${random.text(0, 3, words('a b {{ }} [[ ]] [[V:(]] {{(|}} {{(}} [[V]] \t'))}`;
  return {
    checks: random.pick(['', 'CHECK', 'CHECK: ']) + random.text(1, 12, DIRECTIVE_JUNK),
    input: random.text(0, 8, ['a', 'b', ' ', '\n', ':', '1']),
    args: [...(prefixes ? [`--check-prefixes=${prefixes}`] : []), ...random.some([...flags, implicit], 25)],
  };
}

const SUFFIXES = [
  '',
  '',
  '',
  ...words('-NEXT -SAME -NOT -NOT -DAG -DAG -DAG -LABEL -COUNT-2 -COUNT-1 {LITERAL} -EMPTY'),
];
const PATTERNS = [
  ...words('a a b b c ab {{.}} {{a*}} {{^}} {{$}} {{[[:space:]]+}} {{b[[:space:]]*a}} zebra a{{.*}}b {{a|b}}'),
  ...words('[[V:[a-c]]] [[V]] [[$G:.]] [[$G]] [[#N:]] [[#N]] [[#N+1]] [[V]][[V:.]] [[Z:x*]][[E:x*]] [[V:.*]] [[E]]'),
  'a  b',
];
const MATCH_FLAGS = words(
  '--enable-var-scope --enable-var-scope --allow-deprecated-dag-overlap --match-full-lines --strict-whitespace ' +
    '--ignore-case --implicit-check-not=z --implicit-check-not=[[V]]c --allow-empty',
);

/** How directives act together, and every way to print the outcome. */
function reports(random: Random, oddBytes = ['\r', '\r\n', '\xc3\xa9', '\0', '"', '\\']): Case {
  const line = () => {
    const suffix = random.pick(SUFFIXES);
    const pattern =
      suffix === '-EMPTY' ? '' : random.pick(suffix === '-LABEL' ? words('a b c {{.}} [[#N:]]') : PATTERNS);
    return `${random.pick(['', '; ', '\t'])}${random.pick(['CHECK', 'CHECK', 'B'])}${suffix}: ${pattern}\n`;
  };
  const pieces = [...'aaabbbcc12A \t\n\n\n\n\n', 'zebro', '\n\n\n', ...random.some(oddBytes, 15)];
  const args = [
    '--check-prefixes=B,CHECK',
    '--allow-unused-prefixes',
    ...random.some(MATCH_FLAGS, 12),
    ...random.some(['-DV=a', '-D#N=1', '-D$G=b'], 70),
    ...random.some(['-v', '-vv', '--color', `-dump-input-context=${random.below(3)}`], 35),
    ...random.some([`-dump-input=${random.pick(['always', 'always', 'never'])}`], 50),
    ...random.some([`-dump-input-filter=${random.pick(['all', 'annotation-full', 'annotation', 'error'])}`], 40),
  ];
  const checks = random.pick(['', 'CHECK: {{^}}\n', 'CHECK: a\n']) + random.list(1, random.pick([2, 6]), line).join('');
  return { checks, input: random.text(0, 60, pieces), args };
}

const ARGUMENTS = [
  ...words(
    '-v --v -vv -vvv -v=0 -vv=false -v=maybe -vDV=a -D -DV -D=a -DV=a -DV=b --DV=a -D1=a -D@V=a -D$=a -DV-=a -D#V=1',
  ),
  ...words('-check-prefix --check-prefix=CHECK -check-prefixes=A,CHECK --check-prefixes= --check-prefixes=A, A CHECK'),
  ...words(
    '--check-prefix=A,B --check-prefix=1 --check-prefix=RUN --check-prefix=é --comment-prefixes=CHECK - -- ---v -=',
  ),
  ...words(
    '--comment-prefixes --comment-prefixes=X,X --dump-input --dump-input= --dump-input=never always --dump-input=x',
  ),
  ...words(
    '--dump-input-context=0x1 --dump-input-context=-1 --dump-input-context 4294967296 --dump-input-filter=error',
  ),
  ...words(
    '--input-file=checks --input-file=missing --input-file= --input-file=. --input-file --color=0 --color @missing',
  ),
  ...words(
    '--allow-empty=1 --allow-unused-prefixes --ignore-case=TRUE --ignore-case= --stats=0 --rng-seed=x --version=1',
  ),
  ...words('--chek-prefix=A --strict-whitespaces --match-full-line --dump-imput=fail --colour --implicit-not=a -vx -x'),
  '',
];

function commandLines(random: Random): Case {
  const quoting = ['-v', '-DV=', 'a', 'b', ' ', ' ', '"', "'", '\\', '\t', '""', '--color'];
  return {
    checks: random.pick(['CHECK: [[V]]\n', 'CHECK: a\nA: b\n']),
    input: random.pick(['a\n', 'a\nb\n', '']),
    args: random.list(1, 3, () => random.pick(ARGUMENTS)),
    options: random.chance(25) ? random.text(0, 6, quoting) : undefined,
  };
}

const ESCAPES = words(
  String.raw`\n \t \x61 \x0A \x2e \x6 \x \xe9 \N \r [\n] [^\t] \g{1} \g{2} \g{11} \g \g{ \1 (a) (.) a n t`,
);

/** What releases after 22 read otherwise. */
function escapes(random: Random): Case {
  const body = () => random.list(1, 3, () => random.pick(ESCAPES) + random.pick(['', '', '', '*', '+', '?'])).join('');
  const groups = `{{${'()'.repeat(random.pick([1, 9, 10, 19, 20]))}}}`;
  const part = () => random.pick([`{{(${body()})}}`, `{{${body()}}}`, `[[V:${body()}]]`, `${groups}[[W:.]][[W]]`, '1']);
  return {
    checks: `CHECK: ${random.list(1, 2, part).join('')}\n`,
    input: random.text(5, 30, [...'aaant\n\t\\.1gN\xe9', 'x61', 'x6']),
    args: [...VERBOSE, ...random.some(['--strict-whitespace'], 50)],
  };
}

export const GENERATORS = {
  submatches,
  choices,
  longInputs,
  backReferences,
  regexSyntax,
  escapes,
  numerics,
  directiveSyntax,
  reports,
  commandLines,
};
