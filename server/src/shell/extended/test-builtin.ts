// `test` and `[`.
import fs from 'node:fs';
import { statOf } from '../../base/files';
import { fromFolder } from '../platform';
import { fail } from '../program';
import type { BuiltinCall } from '../shell';

class BadTest extends Error {}

function succeeds(check: () => unknown): boolean {
  try {
    return check() !== false;
  } catch {
    return false;
  }
}

const FILE_TESTS = new Map<string, (file: string) => unknown>([
  ['-e', (file) => fs.statSync(file)],
  ['-f', (file) => fs.statSync(file).isFile()],
  ['-d', (file) => fs.statSync(file).isDirectory()],
  ['-p', (file) => fs.statSync(file).isFIFO()],
  ['-c', (file) => fs.statSync(file).isCharacterDevice()],
  ['-s', (file) => fs.statSync(file).size > 0],
  ['-h', (file) => fs.lstatSync(file).isSymbolicLink()],
  ['-L', (file) => fs.lstatSync(file).isSymbolicLink()],
  ['-r', (file) => fs.accessSync(file, fs.constants.R_OK)],
  ['-w', (file) => fs.accessSync(file, fs.constants.W_OK)],
  ['-x', (file) => fs.accessSync(file, fs.constants.X_OK)],
]);

function integer(text: string): bigint {
  if (!/^\s*[-+]?\d+\s*$/.test(text)) throw new BadTest(`${text}: integer expression expected`);
  return BigInt(text);
}

const modified = (cwd: string, name: string): number => statOf(fromFolder(cwd, name))?.mtimeMs ?? -Infinity;

const COMPARISONS = new Map<string, (a: string, b: string, cwd: string) => boolean>([
  ['=', (a, b) => a === b],
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
  ['<', (a, b) => a < b],
  ['>', (a, b) => a > b],
  ['-eq', (a, b) => integer(a) === integer(b)],
  ['-ne', (a, b) => integer(a) !== integer(b)],
  ['-lt', (a, b) => integer(a) < integer(b)],
  ['-le', (a, b) => integer(a) <= integer(b)],
  ['-gt', (a, b) => integer(a) > integer(b)],
  ['-ge', (a, b) => integer(a) >= integer(b)],
  ['-nt', (a, b, cwd) => modified(cwd, a) > modified(cwd, b)],
  ['-ot', (a, b, cwd) => modified(cwd, a) < modified(cwd, b)],
]);

const MAX_WORDS = 1000;

export function test(call: BuiltinCall): Promise<number> | number {
  try {
    if (call.args.length > MAX_WORDS) throw new BadTest('too many arguments');
    return holds(call.args, call.state.cwd) ? 0 : 1;
  } catch (error) {
    if (!(error instanceof BadTest)) throw error;
    return fail(call, `test: ${error.message}\n`, 2);
  }
}

export function bracket(call: BuiltinCall): Promise<number> | number {
  return call.args.at(-1) === ']' ? test({ ...call, args: call.args.slice(0, -1) }) : fail(call, "[: missing `]'\n", 2);
}

/** As POSIX has it, the number of words decides which of them are operators. */
function holds(words: string[], cwd: string): boolean {
  const [first = '', second = '', third = ''] = words;
  if (words.length <= 1) return first !== '';
  if (words.length === 3 && COMPARISONS.has(second)) return COMPARISONS.get(second)!(first, third, cwd);
  if (first === '!' && words.length <= 4 && !(words.length === 3 && /^-[ao]$/.test(second)))
    return !holds(words.slice(1), cwd);
  for (const joiner of ['-o', '-a']) {
    const at = findJoiner(words, joiner);
    if (at < 0) continue;
    const sides = [holds(words.slice(0, at), cwd), holds(words.slice(at + 1), cwd)];
    return joiner === '-o' ? sides.includes(true) : !sides.includes(false);
  }
  if (first === '!') return !holds(words.slice(1), cwd);
  if (first === '(' && words.at(-1) === ')' && words.length > 2) return holds(words.slice(1, -1), cwd);
  if (words.length > 2)
    throw new BadTest(words.length === 3 ? `${second}: binary operator expected` : 'too many arguments');
  if (first === '-z' || first === '-n') return (second === '') === (first === '-z');
  const check = FILE_TESTS.get(first);
  if (!check) throw new BadTest(`${first}: unary operator expected`);
  return second !== '' && succeeds(() => check(fromFolder(cwd, second)));
}

/** The first `-a` or `-o` that has words on both sides and is in no parentheses. */
function findJoiner(words: string[], joiner: string): number {
  let depth = 0;
  return words.findIndex((word, index) => {
    depth += Number(word === '(') - Number(word === ')');
    return word === joiner && depth === 0 && index > 0 && index < words.length - 1;
  });
}
