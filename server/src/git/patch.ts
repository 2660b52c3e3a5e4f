// Reads a patch: git's, a plain unified diff, or a series of commits as mail or as a log.
import { isUtf8 } from 'node:buffer';
import { parsePatch, type StructuredPatch } from 'diff';
import { messageOf, UserError } from '../base/errors';
import { BYTE_ORDER_MARK, type Bytes, decodeUtf8, encodeUtf8, fromBuffer, toBuffer } from '../text/bytes';
import { withoutColours } from '../text/plain-text';
import { withLineFeeds } from './changed-files';

/** All that a patch does to one file. Names are relative, and absent where the file is new or deleted. */
export interface FileHistory {
  oldName?: string;
  name?: string;
  steps: Step[];
}

/** What one commit does to it. */
export interface Step {
  patch: StructuredPatch;
  /** The blobs that git's `index` line names. */
  oldId?: string;
  newId?: string;
  isBinary: boolean;
}

const GIT_SECTION = /^(?=diff --(?:git|cc|combined) )/m;
/** A mail's signature, or the heading of the next commit. No line of a hunk starts like the line after `-- `. */
const END_OF_SECTION = /^(?:-- \n(?![-+ \\@])(?=.)|(?:From|commit) [\da-f]{7,}\b)/m;
const INDEX_LINE = /^index ([\da-f]+)\.\.([\da-f]+)/m;
const NO_FILE = '/dev/null';
/** Git's usual prefixes, and those of `diff.mnemonicPrefix`. */
const SIDE_PREFIX = /^[abciow12]\//;

export function readPatch(content: Buffer): FileHistory[] {
  const text = textOf(content);
  const steps = GIT_SECTION.test(text)
    ? text.split(GIT_SECTION).flatMap((section) => (section.startsWith('diff --') ? stepsOf(section) : []))
    : stepsOf(text);
  if (steps.length === 0 && text.trim() !== '') throw new UserError('it has no unified diff in it');
  return historiesOf(isNewestFirst(steps) ? steps.toReversed() : steps);
}

/** PowerShell's `>` writes UTF-16, and a terminal's copy may have colours. */
function textOf(content: Buffer): Bytes {
  const raw = fromBuffer(content);
  const bytes = raw.startsWith('\xff\xfe') ? encodeUtf8(content.toString('utf16le')) : raw;
  const text = bytes.startsWith(BYTE_ORDER_MARK) ? bytes.slice(BYTE_ORDER_MARK.length) : bytes;
  if (!text.includes('\n')) return text.replaceAll('\r', '\n');
  return withLineFeeds(/^\x1b\[[\d;]*m(?:diff|---) /m.test(text) ? withoutColours(text) : text);
}

function stepsOf(section: Bytes): Step[] {
  const [heading = ''] = section.split('\n', 1);
  if (/^diff --c/.test(heading)) throw new UserError('it has the combined diff of a merge: compare with one parent');
  const isGit = heading.startsWith('diff --git ');
  const text = isGit ? section.split(END_OF_SECTION, 1)[0]! : section;
  const [, oldId, newId] = (isGit && INDEX_LINE.exec(text)) || [];
  try {
    return parsePatch(text)
      .filter((patch) => patch.newFileName !== undefined)
      .map((patch) => ({ patch, oldId, newId, isBinary: patch.isBinary || /^GIT binary patch$/m.test(text) }));
  } catch (error) {
    throw new UserError(`${isGit ? `after '${decodeUtf8(heading)}': ` : ''}${messageOf(error)}`);
  }
}

/** As `git log -p` has them: then the first step of a file starts where its second ends. */
function isNewestFirst(steps: Step[]): boolean {
  const earlier = new Map<string | undefined, Step>();
  for (const step of steps) {
    const { oldName, name } = namesOf(step.patch);
    const other = earlier.get(name);
    if (other?.oldId !== undefined && other.oldId === step.newId && other.newId !== step.oldId) return true;
    earlier.set(oldName, step);
  }
  return false;
}

function historiesOf(steps: Step[]): FileHistory[] {
  const histories: FileHistory[] = [];
  const byName = new Map<string, FileHistory>();
  for (const step of steps) {
    const { oldName, name } = namesOf(step.patch);
    const key = oldName ?? name!;
    let history = byName.get(key);
    if (!history) histories.push((history = { oldName, steps: [] }));
    history.name = name;
    history.steps.push(step);
    byName.delete(key);
    byName.set(name ?? key, history);
  }
  return histories.filter(({ oldName, name }) => (oldName ?? name) !== undefined);
}

function namesOf(patch: StructuredPatch): Omit<FileHistory, 'steps'> {
  const [old = '', fresh = ''] = [patch.oldFileName, patch.newFileName].map((name = '') => decodedName(name));
  const isNew = patch.isCreate || patch.isCopy || old === NO_FILE;
  const isDeleted = patch.isDelete || fresh === NO_FILE;
  // `diff -r old new` has prefixes of its own, and `git diff --no-prefix` has none.
  const withoutFolder = (name: string): string => name.replace(/^[^/]+\//, '');
  const hasOwnPrefixes = old !== fresh && withoutFolder(old) === withoutFolder(fresh);
  const plain = (name: string): string =>
    hasOwnPrefixes ? withoutFolder(name) : old === fresh ? name : name.replace(SIDE_PREFIX, '');
  return {
    oldName: isNew ? undefined : plain(patch.isRename || isDeleted ? old : fresh),
    name: isDeleted ? undefined : plain(fresh),
  };
}

/** The library has decoded a name that git quoted, and left any other as bytes. */
function decodedName(name: string): string {
  return /^[\x00-\xff]*$/.test(name) && isUtf8(toBuffer(name)) ? decodeUtf8(name) : name;
}
