// The texts before and after a patch: whole where git or the working tree has one of them, and else from its hunks.
import path from 'node:path';
import { applyPatch, reversePatch, type StructuredPatch } from 'diff';
import { MAX_TEST_BYTES } from '../analysis/recognize';
import { UserError } from '../base/errors';
import { isFile, peekFile } from '../base/files';
import { isWithin, realPath } from '../base/paths';
import { UNKNOWN_LINE } from '../diagnosis/record/test-text';
import { type Bytes, fromBuffer, toBuffer } from '../text/bytes';
import { type ChangedFile, type ChangedFiles, withLineFeeds } from './changed-files';
import { isBlob } from './diff';
import type { FileHistory, Step } from './patch';
import type { Repository } from './repository';

type Texts = Pick<ChangedFile, 'before' | 'after' | 'lack'>;

/** A line of a file, which the old and the new text share unless a hunk changes it. */
interface Cell {
  text?: Bytes;
}

const FILES_IN_A_BATCH = 500;
const MAX_LINES = 2 ** 22;

/** With `paths`, only the files in them. Without a repository, the patch's names start at `folder`. */
export function changesInPatch(
  histories: FileHistory[],
  folder: string,
  paths: string[],
  repository?: Repository,
): ChangedFiles {
  const root = repository?.root ?? folder;
  const filesOf = ({ oldName, name }: FileHistory): Pick<ChangedFile, 'file' | 'oldFile'> => ({
    file: path.resolve(root, name ?? oldName!),
    oldFile: path.resolve(root, oldName ?? name!),
  });
  const isAskedFor = (file: string): boolean => paths.some((each) => isWithin(path.resolve(folder, each), file));
  const chosen = histories.filter((history) => paths.length === 0 || Object.values(filesOf(history)).some(isAskedFor));

  function* files(): Iterable<ChangedFile> {
    for (let start = 0; start < chosen.length; start += FILES_IN_A_BATCH) {
      const batch = chosen.slice(start, start + FILES_IN_A_BATCH);
      const blobs = blobsOf(batch, repository);
      for (const history of batch) {
        const { file, oldFile } = filesOf(history);
        const { before, after, lack } = textsOf(history, blobs, () => readWithin(root, file, oldFile));
        yield { file, oldFile, before: history.oldName && before, after: history.name && after, lack };
      }
    }
  }
  const all = histories.map((history) => ({ file: filesOf(history).file, isNew: !history.oldName }));
  return { root, all, files: files() };
}

/** The first and the last version of each file, by the ids in the patch, if the repository has them. */
function blobsOf(histories: FileHistory[], repository?: Repository): Map<string | undefined, Bytes> {
  if (!repository) return new Map();
  const ids = histories.flatMap(({ steps }) => [steps[0]!.oldId, steps.at(-1)!.newId]);
  let found;
  try {
    found = [...repository.findBlobs(ids.flatMap((id) => id ?? []))].filter(([, { size }]) => size <= MAX_TEST_BYTES);
  } catch {
    // A partial clone fails where another would answer that a blob is missing.
    return new Map();
  }
  const contents = repository.readBlobs(found.map(([, blob]) => blob));
  return new Map(found.map(([name, { id }]) => [name, withLineFeeds(fromBuffer(contents.get(id)!))]));
}

/** The first of these that exists. A patch must not make us read, and perhaps quote, a file outside the root. */
function readWithin(root: string, ...files: string[]): Bytes | undefined {
  const file = files.find((each) => isFile(each) && isWithin(realPath(root), realPath(each)));
  return file && withLineFeeds(fromBuffer(peekFile(file, MAX_TEST_BYTES)));
}

function textsOf(
  history: FileHistory,
  blobs: Map<string | undefined, Bytes>,
  readWorkingFile: () => Bytes | undefined,
): Texts {
  const { steps, oldName, name } = history;
  const [oldId, newId] = [steps[0]!.oldId, steps.at(-1)!.newId];
  const [before, after] = [oldName ? blobs.get(oldId) : '', name ? blobs.get(newId) : ''];
  if (before !== undefined && after !== undefined) return { before, after };
  if (steps.some(({ isBinary }) => isBinary)) return { before: '', after: '', lack: 'binary' };
  const known = forwards(before, steps) ?? backwards(after, steps);
  if (known) return known;

  const shown = fromHunks(history);
  if (oldId && isBlob(oldId, toBuffer(shown.before))) return shown;
  // The working tree may be before the patch or after it. Where both fit, the side with more lines says more.
  const working = readWorkingFile();
  const fits = [forwards(working, steps), backwards(working, steps)];
  if (shown.after.length > shown.before.length) fits.reverse();
  return (
    fits[0] ?? fits[1] ?? { before: withUnknownEnd(shown.before), after: withUnknownEnd(shown.after), lack: 'partial' }
  );
}

function forwards(before: Bytes | undefined, steps: Step[]): Texts | undefined {
  const after = applied(
    before,
    steps.map(({ patch }) => patch),
  );
  return after === undefined ? undefined : { before, after };
}

function backwards(after: Bytes | undefined, steps: Step[]): Texts | undefined {
  if (after === undefined) return undefined;
  const before = applied(after, steps.map(({ patch }) => reversePatch({ ...patch, isGit: false })).reverse());
  return before === undefined ? undefined : { before, after };
}

function applied(text: Bytes | undefined, patches: StructuredPatch[]): Bytes | undefined {
  for (const patch of patches) {
    const next = text !== undefined && applyPatch(text, patch);
    text = next === false ? undefined : next;
  }
  return text;
}

/** Each line keeps its number, with a stand-in for those that no hunk shows. */
function fromHunks({ steps, name, oldName }: FileHistory): { before: Bytes; after: Bytes } {
  const first: Cell[] = [];
  let current: Cell[] = [];
  for (const { patch } of steps) {
    const next: Cell[] = [];
    let at = 0;
    const take = (): Cell => {
      if (at >= MAX_LINES) throw new UserError(`a hunk of ${name ?? oldName} starts past line ${MAX_LINES}`);
      if (at === current.length) current.push(first[first.push({}) - 1]!);
      return current[at++]!;
    };
    for (const { oldStart, lines } of patch.hunks) {
      while (at < oldStart - 1) next.push(take());
      for (const line of lines.filter((each) => !each.startsWith('\\'))) {
        const cell = line.startsWith('+') ? {} : take();
        if ((cell.text ??= line.slice(1)) !== line.slice(1))
          throw new UserError(`the patch changes ${name ?? oldName} twice, and the second does not fit the first`);
        if (!line.startsWith('-')) next.push(cell);
      }
    }
    current = next.concat(current.slice(at));
  }
  const textOf = (cells: Cell[]): Bytes => cells.map(({ text = UNKNOWN_LINE }) => `${text}\n`).join('');
  return { before: textOf(first), after: textOf(current) };
}

function withUnknownEnd(text: Bytes): Bytes {
  return `${text}${UNKNOWN_LINE}\n`;
}
