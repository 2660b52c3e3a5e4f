import path from 'node:path';
import type { CancellationToken } from 'vscode-languageserver';
import { messageOf } from '../../base/errors';
import { sentenceOfDoubt } from '../../diagnosis/render/doubts';
import { planOfEdit } from '../../diagnosis/review/plan';
import type { TestPlan } from '../../diagnosis/review/proposal';
import { isSure } from '../../diagnosis/review/select';
import { AddChecks, type Fix, GenerateChecks, ListFixes, type Outcome, RunUpdateScript } from '../../protocol';
import { readSource } from '../../runner/record';
import { findUpdateScript, updateScriptOf } from '../../runner/update-script';
import { writeEdit } from '../../runner/write-edit';
import { loneFileTest } from '../../suite/lone-file';
import { signalOf } from '../context';
import { pathOf } from '../paths';
import { runDirectivesIn } from '../testing/tree/nodes';
import { runScript } from './changes';
import { otherRunsOf } from './other-runs';
import type { Services } from './services';
import { editOf, subjectOf } from './uris';

const MAX_REASONS = 5;
const NOT_KEPT = { problem: 'This output is no longer kept. Run the test again.' };
const NOT_RUN = 'Run the test first: the checks are written from its output.';
const NO_FILECHECK = 'No RUN line sends its output to FileCheck. Add `| FileCheck %s` to one, and run the test.';

export function registerFixes(services: Services): void {
  const { connection, workspace, results, runs, reviewer } = services;

  connection.onRequest(ListFixes, async ({ uri, range }): Promise<Fix[]> => {
    const { run: newest, file } = subjectOf(runs, uri) ?? {};
    const run = newest && (await results.repairableRun(newest.test).catch(() => undefined));
    if (!run || !file) return [];
    const lines = { first: range.start.line, last: range.end.line };
    const fixes = await reviewer.ask(run, 'listFixes', file, lines, otherRunsOf(runs, run)).catch(() => undefined);
    if (!fixes) return [];
    const script =
      workspace.trusted &&
      run.updateScript &&
      run.origin &&
      findUpdateScript(run.updateScript, run.origin, workspace.folders);
    if (script && file === run.test) {
      const mayHelp = await reviewer.ask(run, 'isRepairable');
      return mayHelp ? [{ title: `Update all checks with ${path.basename(script)}`, updateScriptOf: uri }] : [];
    }
    return fixes.map(({ title, ids, ...edit }) => ({ title, ...editOf(edit), ids }));
  });

  connection.onRequest(AddChecks, async ({ uri, range }) => {
    const { run, view } = subjectOf(runs, uri) ?? {};
    if (!run || !view) return NOT_KEPT;
    const added = await reviewer.ask(run, 'addChecks', view.index, await reviewer.ask(run, 'linesOf', view, range));
    return 'problem' in added ? added : editOf(added);
  });

  connection.onRequest(GenerateChecks, async ({ uri }) => {
    const run = subjectOf(runs, uri)?.run;
    const generated = run && !run.part ? await reviewer.ask(run, 'generateChecks') : { problem: NOT_RUN };
    if (!('problem' in generated)) return editOf(generated);
    if (lacksFileCheck(services, uri)) return { problem: NO_FILECHECK };
    const needsRun = !run || !!run.part || (await reviewer.ask(run, 'isStale'));
    return needsRun ? { ...generated, needsRun } : generated;
  });

  connection.onRequest(RunUpdateScript, async ({ uri }, token) => {
    const file = pathOf(uri);
    if (!file) return { problem: 'Save the test first.' };
    return writeScripted(services, file, token).catch((error: unknown) => ({ problem: messageOf(error) }));
  });
}

function lacksFileCheck({ documents }: Services, uri: string): boolean {
  const document = documents.get(uri);
  const runs = document ? runDirectivesIn(documents.sourceOf(document)) : [];
  return runs.length > 0 && !runs.some(({ text }) => /filecheck/i.test(text.toString()));
}

async function writeScripted(
  services: Services,
  file: string,
  token: CancellationToken,
): Promise<Outcome<{ output: string }>> {
  if (!services.workspace.trusted) return { problem: 'Update scripts are run only in a trusted workspace.' };
  const before = readSource(file) ?? '';
  const name = updateScriptOf(before);
  if (!name) return { problem: `The header of ${file} names no update script.` };
  const found = await services.suites.testAt(file);
  const result = await runScript(services, 'test' in found ? found.test : loneFileTest(file), before, signalOf(token));
  if (!result) return { problem: `${name} is in no folder above the test, inside the workspace or its checkout.` };
  if ('problem' in result) return result;
  const plan = planOfEdit(file, before, result.updated);
  if (!isSure(plan)) return { problem: `What ${path.basename(name)} writes ${whyNotSure(plan)}` };
  const problem = writeEdit({
    file,
    before,
    replacements: [{ span: { start: 0, end: before.length }, text: result.updated }],
  });
  return problem ? { problem } : { output: `${path.basename(name)} has updated ${file}.\n` };
}

function whyNotSure({ proposals }: TestPlan): string {
  const reasons = proposals.flatMap(({ line, status, sentence, doubts }) => {
    const sentences = status === 'repair' ? doubts.map(sentenceOfDoubt) : [sentence];
    return sentences.map((each) => `\nLine ${line}: ${each}.`);
  });
  return `needs a review, so the test is left as it is. Run the test, and open the Changes view.${reasons.slice(0, MAX_REASONS).join('')}`;
}
