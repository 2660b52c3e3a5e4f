import path from 'node:path';
import { createTwoFilesPatch } from 'diff';
import { UserError } from '../base/errors';
import { ancestorsOf, exists } from '../base/files';
import { isWithin, realPath } from '../base/paths';
import { originOf } from '../diagnosis/record/check-source';
import type { RunRecord } from '../diagnosis/record/record';
import { linesOfRepair, repairsText } from '../diagnosis/render/text';
import { editsFor, type FileEdit, type Group, groupsOf } from '../diagnosis/repair/groups';
import { isRepairable, planRepairs, type Proposal, type TestPlan } from '../diagnosis/repair/proposals';
import { applyReplacements } from '../diagnosis/repair/repair';
import { RunReview } from '../diagnosis/run-review';
import { tally } from '../diagnosis/wording';
import { runUpdateScript, updateScriptOf } from '../runner/update-script';
import { writeEdit } from '../runner/write-edit';
import { fullNameOf, type Test } from '../suite/config';
import { type Bytes, encodeUtf8, toBuffer } from '../text/bytes';
import { formatOf, runAndRecord, SHARED_OPTIONS, takeOptions, textStyle, withTests } from './diagnosis/session';
import type { Session } from './lit/session';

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

interface Survey {
  plans: TestPlan[];
  failed: Set<Test>;
  /** The tests that read each file, passed ones too. */
  readers: Map<string, Test[]>;
  isWhole: boolean;
}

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
    const { plans, failed, readers, isWhole } = await survey(tests, session);
    const groups = chosenGroups(groupsOf(plans), own.get('--group'), failed.size);
    const chosen = new Set(groups.flatMap(({ proposals }) => proposals));
    const edits = editsFor(plans, (proposal) => chosen.has(proposal), own.has('--allow-removals'));
    const texts = new Map(
      plans.flatMap((plan) => plan.proposals.map((each) => [each, plan.texts.get(each.file) ?? ''] as const)),
    );
    const textOf = (proposal: Proposal): Bytes => texts.get(proposal)!;
    if (format === 'diff') process.stdout.write(toBuffer(patchOf(edits)));
    else process.stdout.write(format === 'json' ? jsonOf(groups, textOf) : repairsText(groups, textOf, textStyle()));

    const places = edits.reduce((sum, { proposals }) => sum + proposals.length, 0);
    const total = `${failed.size || 'None'} of ${tally(tests.length, 'test')} failed.`;
    if (!own.has('--write') || !isWhole) {
      const offer = ` ${tally(places, 'place')} in ${tally(edits.length, 'file')} can be repaired: --write does that.`;
      say(total + (places > 0 && isWhole ? offer : ''));
      return Number(failed.size > 0 || !isWhole);
    }

    const written = edits.filter((edit) => {
      const problem = writeEdit(edit);
      if (problem) process.stderr.write(`checklight: error: ${problem}\n`);
      return !problem;
    });
    const again = [...new Set(written.flatMap(({ file }) => readers.get(file) ?? []))];
    for (const test of again) failed.delete(test);
    const unrun = await runAndRecord(again, session, ({ test, hasFailed }) => hasFailed && failed.add(test));
    const rest = [...failed].map((test) => `\n  ${fullNameOf(test)}`).sort();
    say(
      `${total} Wrote ${tally(written.length, 'file')}. ${failed.size > 0 ? `Still failing:${rest.join('')}` : unrun > 0 ? '' : 'All pass now.'}`,
    );
    return Number(failed.size > 0 || unrun > 0);
  });
}

async function survey(tests: Test[], session: Session): Promise<Survey> {
  const found: Survey = { plans: [], failed: new Set(), readers: new Map(), isWhole: true };
  /** These wait for the run's end: for their script, or for the other tests that read their check file. */
  const waiting: { test: Test; record: RunRecord; hasFailed: boolean }[] = [];
  const note = (test: Test, files: Iterable<string>): void => {
    for (const file of files) found.readers.set(file, [...(found.readers.get(file) ?? []), test]);
  };
  const take = (test: Test, plan: TestPlan): void => {
    found.plans.push(plan);
    note(test, plan.texts.keys());
  };
  const unrun = await runAndRecord(tests, session, ({ test, hasFailed, record: recordOf }) => {
    const record = recordOf();
    const elsewhere = record.calls.map((call) => originOf(record, call).file).filter((file) => file !== record.test);
    note(test, elsewhere);
    if (hasFailed) found.failed.add(test);
    if (elsewhere.length > 0 || (hasFailed && updateScriptOf(record.text))) waiting.push({ test, record, hasFailed });
    else if (hasFailed) take(test, planRepairs(new RunReview(record)));
  });
  found.isWhole = unrun === 0;

  const shared = waiting.flatMap(({ record }) => record.calls.map((call) => ({ record, call })));
  const queue = waiting.filter(({ hasFailed }) => hasFailed && found.isWhole);
  const work = async (): Promise<void> => {
    for (let next = queue.shift(); next; next = queue.shift()) {
      const { test, record } = next;
      const review = new RunReview(record);
      const scripted = isRepairable(review) ? await runUpdateScript(test, record.text) : undefined;
      const otherCalls = shared.flatMap((other) =>
        other.record === record || other.call.checkFile === other.record.test ? [] : other.call,
      );
      take(test, planRepairs(review, { scripted, otherCalls }));
    }
  };
  await Promise.all(Array.from({ length: session.settings.workers }, work));
  return found;
}

/** Once all the tests pass, no id names a group, and asking for one again is no mistake. */
function chosenGroups(groups: Group[], ids: string[] | undefined, failures: number): Group[] {
  const unknown = ids?.find((id) => !groups.some((group) => group.id === id));
  if (unknown !== undefined && failures > 0)
    throw new UserError(`these tests have no group ${unknown}: without --group, all are listed`);
  return ids ? groups.filter(({ id }) => ids.includes(id)) : groups;
}

function jsonOf(groups: Group[], textOf: (proposal: Proposal) => Bytes): string {
  const described = groups.map(({ id, title, status, effect, proposals }) => ({
    id,
    title,
    status,
    effect,
    places: proposals.map((proposal) => {
      const { test, file, line, sentence: message } = proposal;
      return { test, file, line, message, ...linesOfRepair(proposal, textOf(proposal)) };
    }),
  }));
  return `${JSON.stringify(described, undefined, 2)}\n`;
}

/** Its paths start at this folder. git takes none that leads out of it, so then they start higher up. */
function patchOf(edits: FileEdit[]): Bytes {
  const files = edits.map(({ file }) => realPath(file));
  const holdsAll = (folder: string): boolean => files.every((file) => isWithin(folder, file));
  const here = realPath(process.cwd());
  const isHere = holdsAll(here);
  const holders = isHere ? [here] : ancestorsOf(path.dirname(files[0]!)).filter(holdsAll);
  const base = holders.find((folder) => exists(path.join(folder, '.git'))) ?? holders[0] ?? '';
  if (!isHere) process.stderr.write(`checklight: note: apply the patch in ${base}\n`);
  return edits
    .map(({ before, replacements }, index) => {
      const name = encodeUtf8(path.relative(base, files[index]!).replaceAll(path.sep, '/'));
      const patch = createTwoFilesPatch('a', 'b', before, applyReplacements(before, replacements), '', '', {
        context: 3,
      });
      // A tab ends a name that has spaces.
      const end = name.includes(' ') ? '\t' : '';
      return `--- a/${name}${end}\n+++ b/${name}${end}\n${patch.slice(patch.indexOf('\n@@ ') + 1)}`;
    })
    .join('');
}
