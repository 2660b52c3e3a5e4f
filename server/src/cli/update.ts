import { groupsOf } from '../diagnosis/review/group';
import { editsFor } from '../diagnosis/review/select';
import { tally } from '../diagnosis/wording';
import { toBuffer } from '../text/bytes';
import { formatOf, SHARED_OPTIONS, takeOptions, withTests } from './diagnosis/session';
import { patchOf } from './update/patch';
import { chosenGroups, reviewOf } from './update/review';
import { survey } from './update/survey';
import { writeAndRerun } from './update/write';

const USAGE = `usage: checklight update PATHS [--format text|diff|json] [--write] [--group ID] [--allow-removals]

Runs lit tests, and shows by group how those that failed would be repaired. No repair checks less than before.

  --format FORMAT      text (the default), json, or diff: a patch for git apply
  --write              write the repairs, and run those tests again
  --group ID           only the repairs of this group; may be repeated
  --allow-removals     also take away checks that have nothing to hold their place
${SHARED_OPTIONS}
Exits with 0 if all the tests pass (with --write, afterwards), 1 if one fails, and 2 on bad use.
`;

const OPTIONS = {
  '--format': 'value',
  '--group': 'value',
  '--write': 'flag',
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

  return withTests(rest, USAGE, async (tests, session) => {
    const found = await survey(tests, session);
    const { plans, failed, isWhole } = found;
    const groups = chosenGroups(groupsOf(plans), own.get('--group'), failed.size);
    const chosen = new Set(groups.flatMap(({ proposals }) => proposals));
    const edits = editsFor(plans, (proposal) => chosen.has(proposal), own.has('--allow-removals'));
    process.stdout.write(format === 'diff' ? toBuffer(patchOf(edits)) : reviewOf(groups, plans, format));

    const places = edits.reduce((sum, { proposals }) => sum + proposals.length, 0);
    const total = `${failed.size || 'None'} of ${tally(tests.length, 'test')} failed.`;
    if (!own.has('--write') || !isWhole) {
      const offer = ` ${tally(places, 'place')} in ${tally(edits.length, 'file')} can be repaired: --write does that.`;
      say(total + (places > 0 && isWhole ? offer : ''));
      return Number(failed.size > 0 || !isWhole);
    }

    const { report, isGreen } = await writeAndRerun(edits, found, session);
    say(`${total} ${report}`);
    return Number(!isGreen);
  });
}
