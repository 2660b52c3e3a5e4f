import { groupsOf } from '../diagnosis/review/group';
import type { Proposal } from '../diagnosis/review/proposal';
import { editsFor, surePlans } from '../diagnosis/review/select';
import { askAlive } from '../runner/alive';
import { toBuffer } from '../text/bytes';
import { formatOf, SHARED_OPTIONS, takeOptions, withTests } from './diagnosis/session';
import { patchOf } from './update/patch';
import { chosenGroups, reviewOf, VIEW_USAGE } from './update/review';
import { offerOf, reportOf, totalOf } from './update/summary';
import { survey } from './update/survey';
import { writeAndRerun } from './update/write';

const USAGE = `usage: checklight update PATHS [--format text|diff|json] [--write] [--only-sure] [--group ID] [--allow-removals]

Runs lit tests, and shows by group how those that failed would be repaired.

  --format FORMAT      text (the default), json, or diff: a patch for git apply
  --write              write the repairs, and run those tests again
  --generate           also write checks for RUN lines and functions that have none
  --only-sure          only tests that have no doubt, whole; one that then fails is put back
  --group ID           only the repairs of this group; may be repeated
  --skip-group ID      all but the repairs of this group; may be repeated
  --allow-removals     also take away checks that have nothing to hold their place
${VIEW_USAGE}
${SHARED_OPTIONS}
Exits with 0 if all the tests pass (with --write, afterwards), 1 if one fails, and 2 on bad use.
`;

const OPTIONS = {
  '--format': 'value',
  '--group': 'value',
  '--skip-group': 'value',
  '--all': 'flag',
  '--by-test': 'flag',
  '--function': 'value',
  '--write': 'flag',
  '--generate': 'flag',
  '--only-sure': 'flag',
  '--allow-removals': 'flag',
  '--help': 'flag',
  '-h': 'flag',
} as const;

export async function main(args: string[]): Promise<number> {
  const { own, rest } = takeOptions(args, OPTIONS);
  if (own.has('--help') || own.has('-h')) {
    process.stdout.write(USAGE);
    return 0;
  }
  const format = formatOf(own, ['text', 'diff', 'json']);
  // A patch or JSON has standard output to itself.
  const say = (text: string): unknown => (format === 'text' ? process.stdout : process.stderr).write(`${text}\n`);
  const showsAll = own.has('--all') || own.has('--group');
  const view = { of: 'repairs' as const, showsAll, byTest: own.has('--by-test'), functions: own.get('--function') };

  return withTests(rest, USAGE, async (tests, session) => {
    const found = await survey(tests, session, own.has('--generate'));
    const { failed, isWhole } = found;
    for (const [test, plan] of isWhole ? found.plans : []) await askAlive(test, plan);
    const plans = [...found.plans.values()];
    const choice = { only: own.get('--group'), skipped: own.get('--skip-group') };
    const groups = chosenGroups(groupsOf(plans), choice, failed.size === 0);
    const chosen = new Set(groups.flatMap(({ proposals }) => proposals));
    const isChosen = (proposal: Proposal): boolean => chosen.has(proposal);
    const onlySure = own.has('--only-sure');
    const writes = own.has('--write') && isWhole;
    const taken = onlySure ? surePlans(plans, isChosen) : plans;
    const edits = editsFor(taken, isChosen, own.has('--allow-removals'));
    // A preview in text is of what would be written. Otherwise the doubts are the very thing to read.
    const shown = onlySure && !writes && format === 'text' ? groupsOf(taken) : groups;
    process.stdout.write(format === 'diff' ? toBuffer(patchOf(edits)) : reviewOf(shown, plans, format, view));

    const total = totalOf(found, tests.length);
    if (!writes) {
      say(total + (isWhole ? offerOf(edits, plans, onlySure) : ''));
      return Number(failed.size > 0 || !isWhole);
    }
    const written = await writeAndRerun(edits, found, session, onlySure);
    say(total + reportOf(written));
    return Number(written.failing.length > 0 || written.isUnverified);
  });
}
