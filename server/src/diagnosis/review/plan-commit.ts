// The places of one test that a commit or a patch has changed. Their lines are those of the new text.
import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';
import { countNewlines } from '../../text/lines';
import { compareRuns } from '../compare/run-lines';
import { inputOf, isAssertion } from '../compare/test-input';
import { readTest, type TestLine, type TestText, UNKNOWN_LINE } from '../record/test-text';
import type { Doubt, DoubtCode } from './doubt';
import type { ComparedPlan } from './functions';
import { groupIdOf } from './group';
import { type Finding, hiddenChanges } from './hidden';
import { planOfEdit } from './plan';
import type { Proposal } from './proposal';

export interface CommittedTest {
  file: string;
  before: Bytes;
  after: Bytes;
  /** Another changed file that the test names. */
  changedInput?: string;
}

/** Why a test's old and new checks are not two answers to one question. */
const CAVEATS = {
  input: "The test's input changed too, so no equivalence is claimed",
  runs: "The test's RUN lines changed too, so no equivalence is claimed",
  partial: "Only the patch's hunks of the test are known, so no equivalence is claimed",
};

/** These say that a check may have been tied to the wrong line, which means nothing once the input is another. */
const DOUBTS_OF_FIT: DoubtCode[] = ['poor-fit', 'rewritten'];

/** A proposal with the lines that it takes away and brings. */
interface Hunk {
  proposal: Proposal;
  gone: TestLine[];
  come: TestLine[];
  /** Zero-based. */
  oldLine: number;
  newLine: number;
}

export function planOfCommit({ file, before, after, changedInput }: CommittedTest): ComparedPlan {
  const [old, fresh] = [readTest(before), readTest(after)];
  const plan = planOfEdit(file, before, after);
  const hunks = hunksOf(plan.proposals, old, fresh);
  const runs = compareRuns(old.runs, fresh.runs);
  const [oldInput, newInput] = [inputOf(old), inputOf(fresh)];
  const findings = hiddenChanges(
    old,
    fresh,
    runs,
    newInput.map(({ code }) => code),
  );

  const differs = newInput.findIndex(({ code }, index) => code !== oldInput[index]?.code);
  const isEdited = ({ old, new: fresh }: (typeof runs.pairs)[number]): boolean =>
    old.words.join() !== fresh.words.join();
  const changedRun = runs.pairs.find(isEdited)?.new ?? runs.added[0];
  let caveat: { title: string; line: number; sentence: string } | undefined;
  if (differs >= 0 || oldInput.length !== newInput.length) {
    const line = newInput[differs]?.line ?? newInput.at(-1)?.line ?? 1;
    caveat = { title: CAVEATS.input, line, sentence: 'The input differs from here on' };
  } else if (changedInput) {
    caveat = { title: CAVEATS.input, line: 1, sentence: `It names \`${changedInput}\`, which has changed` };
  } else if (changedRun || runs.gone.length > 0) {
    caveat = { title: CAVEATS.runs, line: changedRun?.line ?? 1, sentence: 'The RUN lines differ' };
  } else if (after.includes(UNKNOWN_LINE)) {
    caveat = { title: CAVEATS.partial, line: 1, sentence: 'The rest of the test was not found' };
  }

  const places = hunks
    .filter((hunk) => changesAssertions(hunk, findings))
    .map(({ proposal, newLine }) => ({ ...proposal, line: lineIn(fresh, newLine + 1) }))
    .map((proposal) => (caveat ? withoutClaims(proposal, caveat.title) : proposal));
  const found = findings.map((finding) => {
    const line = finding.side === 'new' ? finding.line : newLineOf(finding.line, hunks);
    return placeOf(file, { ...finding, line: lineIn(fresh, line) });
  });
  const isCaveatWanted =
    places.length > 0 || (found.length === 0 && caveat?.title !== CAVEATS.partial && !changedInput);
  const isSaid = places.some(({ group }) => group.title === caveat?.title);
  const note = caveat && isCaveatWanted && !isSaid ? [placeOf(file, caveat)] : [];
  return { ...plan, functions: caveat ? [] : plan.functions, proposals: [...found, ...note, ...places] };
}

/** A place with no edit of its own. With a doubt, it takes checking away. */
export function placeOf(
  file: string,
  { line, title, sentence, doubt }: { line: number; title: string; sentence: string; doubt?: Doubt },
): Proposal {
  return {
    id: groupIdOf(`${file}\0${line}\0${sentence}\0${doubt?.evidence}`),
    test: file,
    file,
    line,
    sentence,
    group: { key: title, title },
    status: doubt ? 'removal' : 'repair',
    doubts: doubt ? [doubt] : [],
    replacements: [],
    needs: [],
  };
}

function hunksOf(proposals: Proposal[], old: TestText, fresh: TestText): Hunk[] {
  const lineAt = (offset: number): number => firstIndexWhere(old.lines.length, (at) => old.lines[at]!.start >= offset);
  let growth = 0;
  return proposals.map((proposal) => {
    const { span, text } = proposal.replacements[0]!;
    const oldLine = lineAt(span.start);
    const newLine = oldLine + growth;
    const gone = old.lines.slice(oldLine, lineAt(span.end));
    const come = fresh.lines.slice(newLine, newLine + countNewlines(text, 0, text.length));
    growth += come.length - gone.length;
    return { proposal, gone, come, oldLine, newLine };
  });
}

/** Not one of comments, input or RUN lines alone, nor one whose checks a finding has accounted for. */
function changesAssertions({ gone, come }: Hunk, findings: Finding[]): boolean {
  const isCovered = (line: TestLine): boolean => findings.some(({ covers }) => covers?.(line));
  return come.some(isAssertion) || gone.some((line) => isAssertion(line) && !isCovered(line));
}

/** A doubt stays: otherwise any edit of the input would hide a weaker check. */
function withoutClaims(proposal: Proposal, title: string): Proposal {
  const doubts = proposal.doubts.filter(({ code }) => !DOUBTS_OF_FIT.includes(code));
  return { ...proposal, doubts, effect: undefined, group: doubts.length > 0 ? proposal.group : { key: title, title } };
}

/** Where an old line now is, or was. Both are one-based. */
function newLineOf(line: number, hunks: Hunk[]): number {
  const hunk = hunks[firstIndexWhere(hunks.length, (at) => hunks[at]!.oldLine >= line) - 1];
  if (!hunk) return line;
  const past = line - 1 - hunk.oldLine - hunk.gone.length;
  return hunk.newLine + 1 + (past < 0 ? 0 : hunk.come.length + past);
}

function lineIn({ lines }: TestText, line: number): number {
  return Math.max(1, Math.min(line, lines.length));
}
