import { repr } from '../../script/python-text';
import type { Test } from '../../suite/config';
import { loneTestsAt } from '../../suite/lone-file';
import type { ConfigProblem } from '../../suite/problem';
import type { Session } from './session';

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
