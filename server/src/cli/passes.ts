import { UserError } from '../base/errors';
import { oldToolsIn } from '../runner/baseline/old-tools';
import { hasChanged, type Step } from '../runner/passes/compare';
import { findPasses, type PassReport } from '../runner/passes/passes';
import { diffOf, nameOfDifference, passesText } from '../runner/passes/text';
import { fileOf } from '../suite/config';
import { encodeUtf8 } from '../text/bytes';
import { withoutControls } from '../text/plain-text';
import { ONE_TEST_OPTIONS, rerunOf } from './diagnosis/one-test';
import { formatOf, takeOptions, textStyle, withTests } from './diagnosis/session';

const USAGE = `usage: checklight passes TEST [--format text|json] [--baseline DIR] [--function NAME] [--run-line N]

Shows the passes of opt, llc, clang or mlir-opt that changed the failing function, each with its diff.

  --format FORMAT      text (the default) or json
  --baseline DIR       the tools from before the change: also name the first pass whose result differs
  --function NAME      this function, by its name in the IR, in place of the first that fails
  --run-line N         the RUN line that starts on line N, in place of the first that fails
${ONE_TEST_OPTIONS}
Exits with 0 if the passes are shown, and 2 if they cannot be.
`;

const OPTIONS = {
  '--format': 'value',
  '--baseline': 'value',
  '--function': 'value',
  '--run-line': 'value',
  '--help': 'flag',
  '-h': 'flag',
} as const;

export async function main(args: string[]): Promise<number> {
  const { own, rest } = takeOptions(args, OPTIONS);
  if (own.has('--help') || own.has('-h')) {
    process.stdout.write(USAGE);
    return 0;
  }
  const format = formatOf(own, ['text', 'json']);
  const [folder, name, line] = ['--baseline', '--function', '--run-line'].map((option) => own.get(option)?.at(-1));
  if (line !== undefined && !/^[1-9]\d*$/.test(line))
    throw new UserError(`--run-line needs a line number, not '${line}'`);
  const baseline = folder === undefined ? undefined : oldToolsIn(folder);
  const choice = { runLine: line ? Number(line) : undefined, function: name && encodeUtf8(name) };

  return withTests(rest, USAGE, async (tests, session) => {
    const report = await findPasses(rerunOf(tests, session), choice, baseline);
    if (!report) return 2;
    for (const note of report.notes) process.stderr.write(`checklight: note: ${note}\n`);
    process.stdout.write(format === 'json' ? jsonOf(fileOf(tests[0]!), report) : coloured(passesText(report)));
    return 0;
  });
}

const COLOURS: Record<string, number> = { '=': 1, '>': 1, '-': 31, '+': 32, '@': 2 };

function coloured(text: string): string {
  const plain = withoutControls(text);
  return textStyle().colour
    ? plain.replace(/^[=>+@-].*/gm, (line) => `\x1b[${COLOURS[line[0]!]}m${line}\x1b[0m`)
    : plain;
}

function jsonOf(file: string, { steps, baseline, ...report }: PassReport): string {
  const passOf = ({ name, tool, runLine, before, after }: Step): object => ({
    name,
    tool,
    runLine,
    diff: diffOf(before, after),
  });
  const first = baseline?.firstDifference;
  const described = {
    file,
    function: report.function ?? null,
    runLine: report.runLine,
    passes: steps.map(passOf),
    crashedIn: report.crashedIn,
    baselinePasses: baseline?.rows
      .map(({ old }) => old)
      .filter(hasChanged)
      .map(passOf),
    firstDifference: first ? nameOfDifference(first) : null,
    firstDifferenceDiff: first && diffOf(first.old, first.now),
  };
  return `${JSON.stringify(described, undefined, 2)}\n`;
}
