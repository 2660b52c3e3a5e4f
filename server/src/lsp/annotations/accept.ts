// Writes the changes that the user accepts, and takes them back.
import { isUtf8 } from 'node:buffer';
import { realPath } from '../../base/paths';
import { restoreBytes } from '../../diagnosis/record/edits';
import { localEditOf } from '../../diagnosis/fixes';
import { applyReplacements } from '../../diagnosis/repair/repair';
import type { TestPlan } from '../../diagnosis/review/proposal';
import { editsFor, type FileEdit } from '../../diagnosis/review/select';
import type { AcceptedChanges, Acceptance, UndoneChanges } from '../../protocol';
import { readSource } from '../../runner/record';
import { whyChanged, writeEdit } from '../../runner/write-edit';
import { type Bytes, toBuffer } from '../../text/bytes';
import { uriOf } from '../paths';
import type { Services } from './services';
import { editOf } from './uris';

const MAX_UNDO_STEPS = 20;
const RESTRICTED = 'Nothing is written in Restricted Mode. Trust the workspace.';

/** One file of one acceptance. */
interface Written {
  file: string;
  before: Bytes;
  after: Bytes;
  /** Of the places in it. */
  ids: string[];
  /** The URIs of the tests that read it. */
  tests: string[];
}

export class Acceptances {
  /** The latest last. */
  private steps: Written[][] = [];

  constructor(private readonly services: Services) {}

  get canUndo(): boolean {
    return this.steps.length > 0;
  }

  accept(plans: TestPlan[], { ids, allowRemovals = false, write = false }: Acceptance): AcceptedChanges {
    if (!this.services.workspace.trusted) return { edits: [], tests: [], problems: [RESTRICTED] };
    // A double click asks twice for the same places.
    const done = (this.steps.at(-1) ?? []).filter(({ file, before }) => readSource(file) !== before);
    const taken = new Set(done.flatMap((written) => written.ids));
    const chosen = new Set(ids.filter((id) => !taken.has(id)));
    const fileEdits = editsFor(plans, ({ id }) => chosen.has(id), allowRemovals);
    const accepted: AcceptedChanges = { edits: [], tests: [], problems: whyLeftOut(plans, chosen, fileEdits) };

    const step: Written[] = [];
    for (const edit of fileEdits) {
      const problem = this.apply(edit, write, accepted.edits);
      if (problem) accepted.problems.push(problem);
      else step.push(this.writtenOf(edit));
    }
    accepted.tests = [...new Set(step.flatMap(({ tests }) => tests))];
    if (!write) return accepted;
    if (step.length > 0) this.steps = [...this.steps, step].slice(-MAX_UNDO_STEPS);
    this.announce(step);
    const places = step.reduce((sum, written) => sum + written.ids.length, 0);
    return { ...accepted, written: { files: step.map(({ file }) => uriOf(file)), places } };
  }

  /** A file that cannot be restored yet is kept for the next try, unless an earlier step waits behind it in vain. */
  undo(): UndoneChanges {
    const [restored, edited, problems]: [Written[], Written[], string[]] = [[], [], []];
    for (const written of this.steps.pop() ?? []) {
      const { file, before, after } = written;
      const onDisk = readSource(file);
      if (onDisk === before) continue;
      const shown = this.shownText(file, after) ?? after;
      if (onDisk !== after || (shown !== after && shown !== before)) {
        edited.push(written);
        continue;
      }
      const whole = { span: { start: 0, end: after.length }, text: before };
      const problem = writeEdit({ file, before: after, replacements: [whole] });
      if (problem) problems.push(problem);
      else restored.push(written);
    }
    if (edited.length > 0 && (restored.length > 0 || this.steps.length === 0)) this.steps.push(edited);
    this.announce(restored);
    return {
      files: restored.map(({ file }) => uriOf(file)),
      edited: edited.map(({ file }) => uriOf(file)),
      tests: [...new Set(restored.flatMap(({ tests }) => tests))],
      problems,
    };
  }

  /** Writes a file, or leaves its edit to the client. Says why, if it is refused. */
  private apply(edit: FileEdit, write: boolean, edits: AcceptedChanges['edits']): string | undefined {
    const { file, before } = edit;
    const document = this.services.documents.ofFile(file);
    if (document && this.shownText(file, before) !== before)
      return `${file} has edits that collide with this change. Save it, and run the test again.`;
    // An editor would save these with other bytes than they have.
    const isMixed = /\r(?!\n)/.test(before) || (before.includes('\r\n') && /(?<!\r)\n/.test(before));
    const changed = whyChanged(edit);
    const isUnsaved = document && changed;
    if (isMixed || !isUtf8(toBuffer(before)) || (write && !isUnsaved)) return writeEdit(edit);
    if (!document && changed) return changed;
    edits.push({ ...editOf(localEditOf(edit)), version: document?.version });
    return undefined;
  }

  private shownText(file: string, saved: Bytes): Bytes | undefined {
    const { documents } = this.services;
    const document = documents.ofFile(file);
    return document && restoreBytes(documents.sourceOf(document).bytes, saved);
  }

  private writtenOf({ file, before, replacements, proposals }: FileEdit): Written {
    const { runs } = this.services;
    const readers = [...runs.reading(file), ...runs.sharing([realPath(file)]), ...proposals];
    return {
      file,
      before,
      after: applyReplacements(before, replacements),
      ids: proposals.map(({ id }) => id),
      tests: readers.map(({ test }) => uriOf(test)),
    };
  }

  /** The client's watcher would tell of these files only later, or never. */
  private announce(step: Written[]): void {
    this.services.results.followDisk(step.map(({ file }) => ({ file, isCreatedOrDeleted: false })));
  }
}

function whyLeftOut(plans: TestPlan[], chosen: Set<string>, edits: FileEdit[]): string[] {
  const offered = new Map(plans.flatMap(({ proposals }) => proposals.map((proposal) => [proposal.id, proposal])));
  const made = new Set(edits.flatMap(({ proposals }) => proposals.map(({ id }) => id)));
  const gone = [...chosen].filter((id) => !offered.has(id)).length;
  const collides = gone === 1 ? 'A change collides' : `${gone} changes collide`;
  const problems = gone > 0 ? [`${collides} with an edit that was made since. Run the test again.`] : [];
  for (const id of chosen) {
    const proposal = offered.get(id);
    if (proposal?.status !== 'repair' || made.has(id)) continue;
    const needed = proposal.needs.map((other) => offered.get(other)!).find((other) => !made.has(other.id));
    const why = needed
      ? `it needs the change on line ${needed.line}: ${needed.sentence}`
      : 'another test wants it otherwise';
    problems.push(`Line ${proposal.line} of ${proposal.file} is left as it is, since ${why}.`);
  }
  return problems;
}
