// The places of one test that a commit or a patch has changed. Their lines are those of the new text.
import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';
import { countNewlines } from '../../text/lines';
import { compareRuns, type RunChanges } from '../compare/run-lines';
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

/** Why a test's old and new checks are not two answers to one question, as a place. */
interface Caveat {
  title: string;
  line: number;
  sentence: string;
}

const COMMENT_LEADER = /^[\s;#/!@]*$/;
const INPUT_CHANGED = "The test's input changed too, so no equivalence is claimed";
const RUNS_CHANGED = "The test's RUN lines changed too, so no equivalence is claimed";

/** These hold the new output against the old, which means nothing once the input is another. */
const NEED_SAME_INPUT: DoubtCode[] = ['dataflow', 'poor-fit', 'rewritten'];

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
  const findings = hiddenChanges(old, fresh, runs);
  const found = findings.map((finding) => {
    const line = finding.side === 'new' ? finding.line : newLineOf(finding.line, hunks);
    return placeOf(file, { ...finding, line: lineIn(fresh, line) });
  });
  const places = hunks
    .filter((hunk) => changesAssertions(hunk, findings))
    .map(({ proposal, newLine }) => ({ ...proposal, line: lineIn(fresh, newLine + 1) }));

  const hasOtherEdits = hunks.some(({ gone, come }) => !gone.every(isBareCheck) || !come.every(isBareCheck));
  const caveat =
    (hasOtherEdits ? inputCaveat(old, fresh) : undefined) ??
    (changedInput && places.length > 0 ? namedInputCaveat(changedInput) : runsCaveat(runs));
  if (!caveat) {
    // From hunks alone it is not known which prefixes one FileCheck call reads together.
    const isAmbiguous = after.includes(UNKNOWN_LINE) && Math.max(old.calls.length, fresh.calls.length) > 1;
    return { ...plan, functions: isAmbiguous ? [] : plan.functions, proposals: [...found, ...places] };
  }

  // The caveat is the title of the places that have no doubt. Without one, it is a place, unless findings say it all.
  const unclaimed = places.map((proposal) => withoutClaims(proposal, caveat.title));
  const isSaid = places.length > 0 ? unclaimed.some(({ doubts }) => doubts.length === 0) : found.length > 0;
  return { ...plan, functions: [], proposals: [...found, ...(isSaid ? [] : [placeOf(file, caveat)]), ...unclaimed] };
}

function inputCaveat(old: TestText, fresh: TestText): Caveat | undefined {
  const [was, is] = [inputOf(old), inputOf(fresh)];
  const differing = is.find(({ code }, index) => code !== was[index]?.code);
  if (!differing && was.length === is.length) return undefined;
  return {
    title: INPUT_CHANGED,
    line: (differing ?? is.at(-1))?.line ?? 1,
    sentence: 'The input differs from here on',
  };
}

function namedInputCaveat(name: string): Caveat {
  return { title: INPUT_CHANGED, line: 1, sentence: `It names \`${name}\`, which has changed` };
}

function runsCaveat({ pairs, gone, added }: RunChanges): Caveat | undefined {
  const changed = pairs.find((pair) => pair.old.words.join() !== pair.new.words.join())?.new ?? added[0];
  if (!changed && gone.length === 0) return undefined;
  return { title: RUNS_CHANGED, line: changed?.line ?? 1, sentence: 'The RUN lines differ' };
}

/** A check with no code before it. */
function isBareCheck({ check, content }: TestLine): boolean {
  return check !== undefined && COMMENT_LEADER.test(content.slice(0, check.column));
}

/** A place with no edit of its own. With a doubt, it takes checking away. */
export function placeOf(file: string, { line, title, sentence, doubt }: Caveat & { doubt?: Doubt }): Proposal {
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
  const doubts = proposal.doubts.filter(({ code }) => !NEED_SAME_INPUT.includes(code));
  return { ...proposal, doubts, group: doubts.length > 0 ? proposal.group : { key: title, title } };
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
