// The repairs as a patch for `git apply`.
import path from 'node:path';
import { createTwoFilesPatch } from 'diff';
import { ancestorsOf, exists } from '../../base/files';
import { isWithin, realPath } from '../../base/paths';
import type { FileEdit } from '../../diagnosis/review/select';
import { applyReplacements } from '../../diagnosis/repair/repair';
import { type Bytes, encodeUtf8 } from '../../text/bytes';

/** Its paths start at this folder. git takes none that leads out of it, so then they start higher up. */
export function patchOf(edits: FileEdit[]): Bytes {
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
