// Which of the two files of a `diff` or `cmp` holds what is expected.
import path from 'node:path';
import { isWithin, realPath, samePath } from '../../base/paths';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import { pathsNamedBy } from '../record/shared-files';

export interface Command {
  args: string[];
  cwd: string;
  stdinFile?: string;
}

export interface Operand {
  /** As the command names it. */
  name: string;
  /** Absolute, or `-` for standard input. */
  file: string;
  /** Its place in the test, if split-file made it from there. */
  part?: Span;
}

export interface ComparingTest {
  file: string;
  text: Bytes;
  sourceRoot: string;
  /** The commands that it ran, which tell of split-file and of what is an input. */
  commands: Command[];
}

type Sign = (operand: Operand) => boolean;

const IS_PART: Sign = ({ part }) => part !== undefined;
const PART_HEADING = /^(?:\/\/|[^\n])--- (.*?)[ \t\r]*(?:\n|$(?![^]))/gm;
const EXPECTED_NAME = /(?<![a-z])(?:expect(?:ed)?|golden|gold|ref|reference|baseline|want)(?![a-z])/i;
const READS_NO_FOLDER = /^(?:split-file|rm|mkdir|cd|pushd|echo|printf|export)$/;
/** The options of `diff` and `cmp` whose value may be the next argument. */
const TAKES_VALUE: Record<string, RegExp> = { diff: /^(?:-[a-zA-Z]*[UICxXFLW]|--label)$/, cmp: /^-[a-z]*[in]$/ };

/** lit's rule for --update-tests. */
export function chooseAsLit(operands: Operand[]): Operand | undefined {
  return singledOut(operands, [
    IS_PART,
    ({ name }) => name.endsWith('.expected'),
    ({ name }) => !name.includes('.tmp'),
  ]);
}

/**
 * Nothing if the command compares no two files, or if neither is one that may be rewritten: both are outputs, or the
 * test checks that an input comes back unchanged.
 */
export function chooseExpected(
  command: Command,
  test: ComparingTest,
): { expected: Operand; actual: Operand } | undefined {
  const names = comparedNames(command.args);
  if (names?.length !== 2) return undefined;
  const parts = splitParts(test.text, test.commands, test.file, path.normalize);
  const operands = names.map((name): Operand => {
    const file = name === '-' ? name : path.resolve(command.cwd, name);
    return { name, file, part: parts.get(file) };
  });
  const isSource = ({ file }: Operand): boolean =>
    file !== '-' &&
    isWithin(test.sourceRoot, file) &&
    !samePath(file, test.file) &&
    !/(?:^|[\\/])Output[\\/]|\.tmp/.test(path.relative(test.sourceRoot, file));
  const candidates = operands.filter(
    (each) => (IS_PART(each) || isSource(each)) && !isInputOf(test.commands, each.file, true),
  );
  const expected = singledOut(candidates, [() => true, ({ file }) => EXPECTED_NAME.test(path.basename(file)), IS_PART]);
  return expected && { expected, actual: operands.find((each) => each !== expected)! };
}

/** Whether a command other than a comparison reads the file or, with `orFolder`, a folder that holds it. */
export function isInputOf(commands: Command[], file: string, orFolder = false): boolean {
  const real = realPath(file);
  return commands.some((command) => {
    if (comparedNames(command.args)) return false;
    const mayReadFolder = orFolder && !READS_NO_FOLDER.test(path.parse(command.args[0] ?? '').name);
    return pathsNamedBy(command).some((named) => {
      const folder = realPath(named);
      // An include folder may hold the expected file too, which is then named as such.
      const isInFolder = mayReadFolder && isWithin(folder, real) && !EXPECTED_NAME.test(path.relative(folder, real));
      return samePath(folder, real) || (isInFolder && path.dirname(folder) !== folder);
    });
  });
}

/** The files that split-file has made from the test itself, with their places in its text. */
export function splitParts(
  text: Bytes,
  commands: Command[],
  testFile: string,
  canonical: (file: string) => string,
): Map<string, Span> {
  const parts = new Map<string, Span>();
  const headings = [...text.matchAll(PART_HEADING)];
  for (const { args, cwd } of commands) {
    const [program = '', input = '', folder] = args.filter((arg) => !arg.startsWith('-'));
    const fileNamed = (...names: string[]): string => canonical(path.resolve(cwd, path.join(...names)));
    if (path.parse(program).name !== 'split-file' || !folder || !samePath(fileNamed(input), canonical(testFile)))
      continue;
    headings.forEach((heading, index) => {
      const span = { start: heading.index + heading[0].length, end: headings[index + 1]?.index ?? text.length };
      parts.set(fileNamed(folder, decodeUtf8(heading[1]!)), span);
    });
  }
  return parts;
}

/** The first sign that holds for exactly one operand decides. */
function singledOut(operands: Operand[], signs: Sign[]): Operand | undefined {
  const sign = signs.find((holds) => operands.filter(holds).length === 1);
  return sign && operands.find(sign);
}

function comparedNames([program = '', ...args]: string[]): string[] | undefined {
  const name = path.basename(program).replace(/\.exe$/i, '');
  if (!Object.hasOwn(TAKES_VALUE, name)) return undefined;
  if (name === 'diff' && args.some((arg) => /^-[a-zA-HJ-Z]*r[a-zA-Z]*$|^--recursive$/.test(arg))) return [];
  const names = args.filter((arg, at) => !/^-./.test(arg) && !TAKES_VALUE[name]!.test(args[at - 1] ?? ''));
  return name === 'cmp' && names.length === 1 ? [...names, '-'] : names;
}
