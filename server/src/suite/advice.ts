// What the user is told when a suite cannot be loaded.
import path from 'node:path';
import { codeOf } from '../base/errors';
import type { BridgeFailure } from './bridge-protocol';
import type { LitChoice } from './find-lit';
import type { ConfigProblem } from './problem';

export function missingPythonProblem(file: string, python: string, error: Error): ConfigProblem {
  const reason = codeOf(error) === 'ENOENT' ? 'was not found' : `could not be started (${error.message})`;
  return {
    file,
    message: `${path.basename(file)} is a Python program, but ${python} ${reason}.`,
    advice: 'Install Python 3.8 or later, or name one in CHECKLIGHT_PYTHON or the python setting.',
  };
}

export function startProblem(cause: ConfigProblem, lit: LitChoice): ConfigProblem {
  return {
    ...cause,
    message: `${lit.python} could not load ${lit.chosen ?? lit.fallback ?? 'lit'}: ${cause.message.replace(/^.*?: /, '')}`,
    advice:
      'Repair that lit (for a build folder, run CMake again), or name another in CHECKLIGHT_LIT or the lit setting.',
  };
}

export function failureProblem(requested: string, failure: BridgeFailure, printed: string): ConfigProblem {
  const { file = requested, line, reason, exitStatus } = failure;
  const where = `${path.basename(file)}${line ? `, line ${line}` : ''}`;
  return {
    file,
    line,
    message: `${where}: ${reason}`,
    advice:
      failure.advice ??
      'Correct the config, or give it what it asks for (parameters go in -D or the params setting), and run again.',
    detail: printed + (failure.printedByLit ? '' : (failure.traceback ?? '')) || undefined,
    exitStatus,
  };
}

export function endedProblem(
  file: string,
  status: number | null,
  signal: string | null,
  printed: string,
): ConfigProblem {
  const how = signal ? `was killed by ${signal}` : `exited with status ${status}`;
  return {
    file,
    message: `Python ${how} while it evaluated ${path.basename(file)}.`,
    advice: 'Run again. If it recurs, check that this Python works and that the config does not end the process.',
    detail: printed || undefined,
    exitStatus: status || undefined,
  };
}

export function hungProblem(file: string, seconds: number, printed: string): ConfigProblem {
  return {
    file,
    message: `${path.basename(file)} did not finish within ${seconds} seconds.`,
    advice: 'Check that it does not loop or wait for a program. If it is only slow, raise CHECKLIGHT_CONFIG_TIMEOUT.',
    detail: printed || undefined,
  };
}

export function stoppedProblem(file: string): ConfigProblem {
  return { file, message: 'Loading was stopped.', advice: 'Try again.' };
}

export function vanishedProblem(folder: string): ConfigProblem {
  return {
    file: folder,
    message: `${folder} has no lit config any more.`,
    advice: 'Restore it, or refresh the tests.',
  };
}

export function missingBuildProblem(file: string, buildFolder: string): ConfigProblem {
  return {
    file,
    message: `The chosen build folder, ${buildFolder}, does not exist.`,
    advice: 'Run CMake there, or correct --build-folder, CHECKLIGHT_BUILD or the build folder setting.',
  };
}

export function withToolAdvice(problem: ConfigProblem, buildFolder: string | undefined): ConfigProblem {
  if (!buildFolder || !/(n't|not) (find|found|run)|No such file/i.test(problem.message)) return problem;
  const advice = `Build what the tests need in ${buildFolder} (in LLVM, the target llvm-test-depends), and run again.`;
  return { ...problem, advice };
}

export function withBuildAdvice(problem: ConfigProblem, expectsSite: boolean): ConfigProblem {
  const reason = problem.message.replace(/^.*?: /, '');
  const lacksField = expectsSite && /'(TestingConfig|NoneType)' object/.test(reason);
  if (!lacksField && !/\bsite\b(?!-packages)|llvm-lit/i.test(reason)) return problem;
  const advice =
    'This config is meant to be loaded through a lit.site.cfg.py in a build folder, and none was found for it. ' +
    'Configure the project with CMake and build its test tools. If it is built already, name that folder in ' +
    'CHECKLIGHT_BUILD or the build folder setting.';
  return { ...problem, advice };
}

export function withLitAdvice(problem: ConfigProblem): ConfigProblem {
  if (!/'lit[.']|'LitConfig'/.test(problem.message)) return problem;
  const advice =
    'This config needs the real lit. Install it (pip install lit), or name it in CHECKLIGHT_LIT or the lit setting.';
  return { ...problem, advice };
}
