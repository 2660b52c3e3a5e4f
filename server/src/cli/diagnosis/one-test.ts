// What `passes` and `reduce` share: one test, which they run several times.
import { UserError } from '../../base/errors';
import type { Rerun } from '../../runner/rerun';
import type { Test } from '../../suite/config';
import { runTests } from '../lit/run';
import type { Session } from '../lit/session';

export const ONE_TEST_OPTIONS = `  -D NAME=VALUE        pass a parameter to lit configs
  --timeout N          stop each run of the test after N seconds
  --build-folder DIR   use the site configs of this build folder
`;

export function rerunOf(tests: Test[], session: Session): Rerun {
  const [test] = tests;
  if (!test || tests.length > 1) throw new UserError(`name one test: these paths have ${tests.length}`);
  const { settings, interrupts } = session;
  const silent = { report: (): void => undefined, end: (): void => undefined };
  return {
    test,
    async run(options) {
      if (interrupts.exitStatus) return undefined;
      const shTest = { ...settings.shTest, ...options };
      return (
        await runTests([test], silent, { ...session, history: undefined, settings: { ...settings, shTest } })
      ).results.get(test);
    },
  };
}
