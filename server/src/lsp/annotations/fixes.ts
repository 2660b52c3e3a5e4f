import path from 'node:path';
import { messageOf } from '../../base/errors';
import { AddChecks, type Fix, ListFixes, RunUpdateScript } from '../../protocol';
import { pathOf } from '../paths';
import type { Services } from './services';
import { editOf, subjectOf } from './subjects';
import { runUpdateScript } from './update-script';

export function registerFixes(services: Services): void {
  const { connection, workspace, runs, reviewer } = services;

  connection.onRequest(ListFixes, async ({ uri, range }): Promise<Fix[]> => {
    const { entry, file } = subjectOf(runs, uri) ?? {};
    if (!entry || !file) return [];
    const lines = { first: range.start.line, last: range.end.line };
    const edits = await reviewer.ask(entry, 'listFixes', file, entry.selected, lines).catch(() => undefined);
    if (!edits) return [];
    const fixes: Fix[] = edits.map(({ title, ...edit }) => ({ title, ...editOf(edit) }));
    const script = workspace.trusted && file === entry.test && entry.updateScript;
    return script
      ? [...fixes, { title: `Update all checks with ${path.basename(script)}`, updateScriptOf: uri }]
      : fixes;
  });

  connection.onRequest(AddChecks, async ({ uri, range }) => {
    const { entry, view } = subjectOf(runs, uri) ?? {};
    if (!entry || !view) return { problem: 'This output is no longer kept. Run the test again.' };
    const added = await reviewer.ask(entry, 'addChecks', view, range);
    return 'problem' in added ? added : editOf(added);
  });

  connection.onRequest(RunUpdateScript, async ({ uri }, cancellation) => {
    const test = pathOf(uri);
    if (!test) return { problem: 'Save the test first.' };
    return runUpdateScript(services, test, cancellation).catch((error) => ({ problem: messageOf(error) }));
  });
}
