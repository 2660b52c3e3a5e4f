// Finds and drives llvm-reduce and mlir-reduce.
import fs from 'node:fs';
import path from 'node:path';
import { bundled } from '../../base/bundle';
import { UserError } from '../../base/errors';
import { statOf } from '../../base/files';
import { realPath } from '../../base/paths';
import { endGroup, findExecutable, killGroup, spawnGroup } from '../../base/processes';
import { readArguments } from '../../tools/arguments';
import type { Trial } from './trial';

export type Language = 'll' | 'mir' | 'mlir';

/** What candidate.worker.ts is told, in a file that this variable names. */
export const QUESTION_VARIABLE = 'CHECKLIGHT_REDUCTION';

export interface Question {
  trial: Trial;
  signature: string;
  /** The file that holds the smallest input with that crash. */
  best: string;
  /** A file that grows by a byte for each candidate. */
  tries: string;
  /** The exit status that tells the reducer to keep a candidate. */
  statusIfSame: 0 | 1;
}

const KEPT_OUTPUT = 4096;
/** mlir-reduce deletes operations in one mode, and unused symbols in another. Each may open the way for the other. */
const MLIR_STEPS = ['opt-reduction-pass=opt-pass=symbol-dce', 'reduction-tree=traversal-mode=0'];

const foldersBeside = (program: string): string[] => [program, realPath(program)].map((file) => path.dirname(file));

/** A tool of the same build is the one most likely to read the same IR. */
export function findLlvmTool(name: string, { program, env }: Trial): string {
  const folders = [...foldersBeside(program), env.PATH, process.env.PATH];
  const found = findExecutable(name, folders.filter(Boolean).join(path.delimiter));
  if (found) return found;
  throw new UserError(`${name} is needed, and is neither beside ${program} nor on PATH. Build or install it.`);
}

export function findReducer(language: Language, trial: Trial): string {
  if (language !== 'mlir') return findLlvmTool('llvm-reduce', trial);
  // A project that is built on MLIR has a reducer for its own dialects, such as foo-reduce beside foo-opt.
  const project = /^(.+)-opt\b/.exec(path.basename(trial.program))?.[1];
  const own = project && findExecutable(`${project}-reduce`, foldersBeside(trial.program).join(path.delimiter));
  return own ?? findLlvmTool('mlir-reduce', trial);
}

/** Shrinks `input`, and leaves the result in the question's `best`. Gives the reducer's last words if it failed. */
export async function runReducer(
  reducer: string,
  language: Language,
  input: string,
  question: Omit<Question, 'statusIfSame'>,
  signal: AbortSignal,
): Promise<string | undefined> {
  const folder = path.dirname(question.best);
  const file = path.join(folder, 'question.json');
  fs.writeFileSync(file, JSON.stringify({ ...question, statusIfSame: language === 'mlir' ? 1 : 0 }));
  const temporary = { TMPDIR: folder, TMP: folder, TEMP: folder };
  const env = { ...question.trial.env, ...temporary, ELECTRON_RUN_AS_NODE: '1', [QUESTION_VARIABLE]: file };
  const run = (args: string[]): Promise<string | undefined> =>
    runToEnd(reducer, [...args, '-o', path.join(folder, `result.${language}`)], folder, env, signal);
  const [node, worker] = [process.execPath, bundled('candidate.worker.js')];
  if (language !== 'mlir') {
    const triple = readArguments(question.trial.args).valueOf(/^--?mtriple$/);
    const own = language === 'mir' ? ['-simplify-mir', ...(triple ? [`-mtriple=${triple}`] : [])] : [];
    return run([`--test=${node}`, `--test-arg=${worker}`, ...own, input]);
  }

  const sizeOfBest = (): number => statOf(question.best)?.size ?? Infinity;
  for (;;) {
    const size = sizeOfBest();
    const problems: (string | undefined)[] = [];
    for (const step of MLIR_STEPS) {
      if (sizeOfBest() < Infinity) fs.copyFileSync(question.best, input);
      problems.push(await run([input, `--${step} test="${node}" test-arg="${worker}"`]));
    }
    if (sizeOfBest() === size) return problems.every(Boolean) ? problems[0] : undefined;
  }
}

async function runToEnd(
  program: string,
  args: string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
  signal: AbortSignal,
): Promise<string | undefined> {
  if (signal.aborted) return undefined;
  const child = spawnGroup(program, args, { cwd, env, stdio: ['ignore', 'ignore', 'pipe'] });
  let output = '';
  child.stderr?.setEncoding('utf8').on('data', (more: string) => (output = (output + more).slice(-KEPT_OUTPUT)));
  const kill = (): void => killGroup(child.pid ?? 0);
  signal.addEventListener('abort', kill);
  child.once('exit', () => endGroup(child.pid ?? 0));
  try {
    const status = await new Promise((resolve, reject) => child.once('error', reject).once('close', resolve));
    if (status === 0 || signal.aborted) return undefined;
    const lines = output.trim().split('\n');
    return lines.find((line) => /error/i.test(line)) ?? (lines.at(-1) || 'it crashed');
  } finally {
    signal.removeEventListener('abort', kill);
  }
}
