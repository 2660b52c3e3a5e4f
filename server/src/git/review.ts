// Finds the tests among changed files, and plans the review of each. It runs no tool and evaluates no config.
import path from 'node:path';
import { isTest, TEST_SUFFIX } from '../analysis/recognize';
import { messageOf } from '../base/errors';
import { groupBy } from '../base/group-by';
import { isWithin } from '../base/paths';
import { readTest } from '../diagnosis/record/test-text';
import { isAssertion } from '../diagnosis/compare/test-input';
import type { Doubt } from '../diagnosis/review/doubt';
import { placeOf, planOfCommit } from '../diagnosis/review/plan-commit';
import type { TestPlan } from '../diagnosis/review/proposal';
import { tally } from '../diagnosis/wording';
import { loneFileTest } from '../suite/lone-file';
import { type Bytes, decodeUtf8, encodeUtf8 } from '../text/bytes';
import type { ChangedFile, ChangedFiles } from './changed-files';

export interface CommitReview {
  root: string;
  plans: TestPlan[];
  /** How many changed files are new tests, which have no old checks. */
  newTests: number;
  /** How many are not tests, or have changed in nothing that a tool reads. */
  otherFiles: number;
  /** How many tests are known only by a patch's hunks. */
  partialTests: number;
}

/** No config is evaluated, so a file is a test by its name and text alone. */
const NO_SUITE = loneFileTest('test');
const LIT_CONFIG = /^lit\.(?:local\.|site\.)?cfg(?:\.py)?(?:\.in)?$/;
const LEAVES_TESTS_OUT = /^[^#]*\bconfig\.(?:unsupported|excludes|suffixes)\b/;
const DOCUMENT = /^\.(?:md|rst|html?|diff|patch)$/i;
/** Files of checks alone are found only in these folders, since any program may have a comment in capitals. */
const TEST_FOLDER = /^(?:tests?|Inputs|lit|filecheck)$/i;
const CHECK_LINE = /^[^\w\n]*(?:CHECK[\w-]*|[\w-]+-(?:NEXT|LABEL|SAME|DAG|NOT|EMPTY)):/m;
const LIT_LINE =
  /^[^\w\n]*(?:RUN|XFAIL|UNSUPPORTED|REQUIRES):|(?:\/\/|\/\*) *[\w-]+-(?:error|warning|remark|note)\b.*\{\{/m;
const NAMES_FILES = /^.*(?:RUN:|DEFINE:|\b(?:include|import)\b).*/gm;

/** `onTest` is given each file that has a place, while its texts are at hand. */
export function reviewChanges(changes: ChangedFiles, onTest?: (changed: ChangedFile) => void): CommitReview {
  const review: CommitReview = { root: changes.root, plans: [], newTests: 0, otherFiles: 0, partialTests: 0 };
  const byName = groupBy(changes.all, ({ file }) => path.basename(file));
  for (const changed of changes.files) {
    const plan = planOf(changed, changes, byName);
    if (plan && plan.proposals.length > 0) {
      review.plans.push(plan);
      review.partialTests += Number(changed.lack === 'partial');
      onTest?.(changed);
    } else if (changed.before === undefined && isLitTest(changed.file, changed.after!)) review.newTests++;
    else review.otherFiles++;
  }
  return review;
}

/** What the groups do not tell: a sentence for each kind of file that was not reviewed, or not in full. */
export function notesOf({ plans, newTests, otherFiles, partialTests }: CommitReview): string[] {
  const leftOut = [
    ...(newTests > 0 ? [tally(newTests, 'new test')] : []),
    ...(otherFiles > 0 ? [`${tally(otherFiles, 'file')} with no changed check`] : []),
  ];
  return [
    ...(plans.length === 0 ? ['No check has changed'] : []),
    ...(leftOut.length > 0 ? [`Not reviewed: ${leftOut.join(', and ')}`] : []),
    ...(partialTests > 0
      ? [`Only the patch's hunks are known of ${tally(partialTests, 'test')}: in a checkout, more can be shown`]
      : []),
  ];
}

function planOf(
  changed: ChangedFile,
  changes: ChangedFiles,
  byName: Map<string, ChangedFiles['all']>,
): TestPlan | undefined {
  const { file, oldFile, before, after, lack } = changed;
  const doubted = (title: string, doubt: Doubt, line = 1): TestPlan => ({
    test: file,
    name: file,
    proposals: [placeOf(file, { line, title, sentence: title, doubt })],
    texts: new Map(),
  });
  if (LIT_CONFIG.test(path.basename(file))) {
    const found = exclusionIn(changed, changes);
    return found && doubted('A config may leave tests out', found.doubt, found.line);
  }
  if (before === undefined) return undefined;
  if (lack === 'binary' || lack === 'too-large') {
    if (!TEST_SUFFIX.test(path.extname(file))) return undefined;
    return doubted('A test could not be read', { code: 'unread', reason: lack });
  }
  const wasTest = isLitTest(oldFile, before) && !isInput(oldFile, changes.root);
  if (after === undefined)
    return wasTest ? doubted('A test is deleted', { code: 'test-removed', reason: 'deleted' }) : undefined;
  if (!wasTest && !hasChecks(changed, changes.root)) return undefined;

  let plan: TestPlan;
  try {
    plan = planOfCommit({ file, before, after, changedInput: changedInputOf(changed, byName) });
  } catch (error) {
    // One test must not cost the others their review.
    return doubted('A test could not be read', {
      code: 'unread',
      reason: 'failed',
      evidence: encodeUtf8(messageOf(error)),
    });
  }
  if (wasTest && (path.extname(file) !== path.extname(oldFile) || isInput(file, changes.root))) {
    const evidence = encodeUtf8(path.relative(changes.root, oldFile));
    const { proposals } = doubted('A test is renamed', { code: 'test-removed', reason: 'renamed', evidence });
    plan.proposals.unshift(...proposals);
  }
  return plan;
}

function isLitTest(file: string, text: Bytes): boolean {
  return (
    text.includes('RUN:') &&
    !DOCUMENT.test(path.extname(file)) &&
    isTest(text, { ...NO_SUITE, pathInSuite: [path.basename(file)] })
  );
}

function foldersOf(file: string, root: string): string[] {
  return path.relative(root, path.dirname(file)).split(path.sep);
}

/** lit's convention for a folder whose files are not run. */
function isInput(file: string, root: string): boolean {
  return foldersOf(file, root).includes('Inputs');
}

/** A file of checks that some test reads, or a test of which a patch does not show the RUN lines. */
function hasChecks({ oldFile: file, before = '', after = '', lack }: ChangedFile, root: string): boolean {
  const suffix = path.extname(file);
  if (DOCUMENT.test(suffix)) return false;
  const isPlaced = TEST_SUFFIX.test(suffix) || foldersOf(file, root).some((folder) => TEST_FOLDER.test(folder));
  if (lack !== 'partial') return (isPlaced || /check/i.test(path.basename(file))) && CHECK_LINE.test(before);
  return [before, after].some(
    (text) => CHECK_LINE.test(text) || LIT_LINE.test(text) || (isPlaced && readTest(text).lines.some(isAssertion)),
  );
}

/** A changed file that the test's RUN lines or includes name, by a path that leads to it from the test's folder. */
function changedInputOf({ file, after }: ChangedFile, byName: Map<string, ChangedFiles['all']>): string | undefined {
  const words = decodeUtf8(after!.match(NAMES_FILES)?.join('\n') ?? '').match(/[^\s"'<>=,|;]+\.\w+/g) ?? [];
  return words.find((word) => {
    const named = word.replace(/^%(?:\/?[Sp]|\{\w+\})\//, '');
    const isIt = (other: string): boolean =>
      other === path.resolve(path.dirname(file), named) ||
      (isWithin(path.join(path.dirname(file), 'Inputs'), other) && other.endsWith(path.sep + path.normalize(named)));
    return byName.get(path.posix.basename(word))?.some((other) => other.file !== file && isIt(other.file));
  });
}

/** The config of a folder whose tests are all new takes nothing away. */
function exclusionIn(
  { file, before, after = '' }: ChangedFile,
  { all }: ChangedFiles,
): { doubt: Doubt; line: number } | undefined {
  const isNeighbour = (other: string): boolean => other !== file && isWithin(path.dirname(file), other);
  if (before === undefined && all.some((other) => other.isNew && isNeighbour(other.file))) return undefined;
  const known = new Set(before?.split('\n').map((line) => line.trim()));
  const lines = after.split('\n');
  const index = lines.findIndex((line) => LEAVES_TESTS_OUT.test(line) && !known.has(line.trim()));
  if (index < 0) return undefined;
  return { doubt: { code: 'unsupported', reason: 'config', evidence: lines[index] }, line: index + 1 };
}
