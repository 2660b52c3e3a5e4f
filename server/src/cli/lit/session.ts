// What `lit`, `explain` and `update` share: finding the tests, notes and warnings, and Ctrl-C.
import os from 'node:os';
import { killEveryGroup } from '../../base/processes';
import type { History } from '../../runner/baseline/history';
import type { TestRunner } from '../../runner/runner';
import { repr } from '../../script/python-text';
import type { Test } from '../../suite/config';
import type { SuiteLoader } from '../../suite/loader';
import { loneTestsAt } from '../../suite/lone-file';
import type { ConfigProblem } from '../../suite/problem';
import type { Settings } from './settings';

export interface Session {
  settings: Settings;
  diagnostics: Diagnostics;
  loader: SuiteLoader;
  runner: TestRunner;
  interrupts: Interrupts;
  history?: History;
}

type Found = { tests: Test[]; problem?: ConfigProblem };

/** The tests of every input, up to the first config that fails. */
export async function discoverInputs(session: Session): Promise<Found> {
  const tests: Test[] = [];
  for (const input of session.settings.paths) {
    const found = await discoverInput(input, session);
    if (found.problem) return found;
    if (found.tests.length === 0) session.diagnostics.say('warning', `input ${repr(input)} contained no tests`);
    for (const test of found.tests) tests.push(test);
  }
  return { tests };
}

async function discoverInput(input: string, { loader, diagnostics, settings }: Session): Promise<Found> {
  const located = await loader.locate(input);
  if (located.kind === 'problem') return { tests: [], problem: located.problem };
  if (located.kind === 'no-suite') {
    const tests = loneTestsAt(input, settings.loader);
    if (tests.length > 0) diagnostics.say('note', `no lit config above ${repr(input)}: using built-in defaults`);
    else diagnostics.say('warning', `unable to find test suite for ${repr(input)}`);
    return { tests };
  }
  const { suite, pathInSuite } = located.place;
  const names = pathInSuite.map(repr).join(', ') + (pathInSuite.length === 1 ? ',' : '');
  diagnostics.say('debug', `resolved input ${repr(input)} to ${repr(suite.name)}::(${names})`);
  const { tests, problems } = await loader.discover(located.place);
  return { tests, problem: problems[0] };
}

/** Our own notes and warnings, which go to standard error beside those of the configs. */
export class Diagnostics {
  warnings = 0;

  constructor(private readonly settings: Settings) {}

  say(level: 'debug' | 'note' | 'warning', message: string): void {
    const { debug, diagnosticLevel } = this.settings.loader;
    const isShown = { debug, note: diagnosticLevel === 'note', warning: diagnosticLevel !== 'error' }[level];
    if (level === 'warning') this.warnings++;
    if (isShown) process.stderr.write(`lit: ${level}: ${message}\n`);
  }

  /** Returns the status to exit with. */
  fail({ file, message, advice, detail, exitStatus }: ConfigProblem): number {
    const printed = detail ? `${detail.trimEnd()}\n` : '';
    process.stderr.write(`${printed}checklight: error: cannot load ${file}\n  ${message}\n  ${advice}\n`);
    // A config that exits with 0 has still kept its tests from running.
    return exitStatus || 2;
  }
}

/** Ctrl-C and its kin. Our children are in groups of their own, so the terminal does not signal them. */
export class Interrupts {
  /** What to exit with, once there has been one. */
  exitStatus: number | undefined;
  /** Set while there are results worth reporting. At other times an interrupt ends us at once. */
  stopGently: (() => void) | undefined;

  constructor() {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => this.handle(signal));
  }

  private handle(signal: NodeJS.Signals): void {
    const isRepeated = this.exitStatus !== undefined;
    this.exitStatus = 128 + os.constants.signals[signal];
    if (this.stopGently && !isRepeated) return this.stopGently();
    killEveryGroup();
    process.exit(this.exitStatus);
  }
}
