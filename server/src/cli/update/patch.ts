// The repairs as a patch for `git apply`.
import path from 'node:path';
import { createTwoFilesPatch } from 'diff';
import { ancestorsOf, exists } from '../../base/files';
import { isWithin, realPath } from '../../base/paths';
import type { FileEdit } from '../../diagnosis/review/select';
import { applyReplacements } from '../../diagnosis/repair/repair';
import { type Bytes, encodeUtf8 } from '../../text/bytes';

const C_ESCAPES: Record<string, string> = { '\t': '\\t', '\n': '\\n', '"': '\\"', '\\': '\\\\' };

/** As in git's own patches, paths start at the top of the checkout. git then applies it from any folder above the files. */
export function patchOf(edits: FileEdit[]): Bytes {
  if (edits.length === 0) return '';
  const files = edits.map(({ file }) => realPath(file));
  const here = realPath(process.cwd());
  const holdsAll = (folder: string): boolean => files.every((file) => isWithin(folder, file));
  const holders = ancestorsOf(holdsAll(here) ? here : path.dirname(files[0]!)).filter(holdsAll);
  const base = holders.find((folder) => exists(path.join(folder, '.git'))) ?? holders[0] ?? '';
  // git takes no path that leads out of the folder in which it runs.
  if (!holdsAll(here)) process.stderr.write(`checklight: note: apply the patch in ${base}\n`);
  return edits.map((edit, index) => patchOfFile(edit, path.relative(base, files[index]!))).join('');
}

function patchOfFile({ before, replacements }: FileEdit, relative: string): Bytes {
  const name = encodeUtf8(relative.replaceAll(path.sep, '/'));
  const [old, fresh] = [quoted(`a/${name}`), quoted(`b/${name}`)];
  const patch = createTwoFilesPatch('a', 'b', before, applyReplacements(before, replacements), '', '', { context: 3 });
  // A tab ends a name that has spaces.
  const end = name.includes(' ') ? '\t' : '';
  return `diff --git ${old} ${fresh}\n--- ${old}${end}\n+++ ${fresh}${end}\n${patch.slice(patch.indexOf('\n@@ ') + 1)}`;
}

function quoted(name: Bytes): Bytes {
  const octal = (special: string): string => `\\${special.charCodeAt(0).toString(8).padStart(3, '0')}`;
  const escaped = name.replace(/[\x00-\x1f\x7f"\\]/g, (special) => C_ESCAPES[special] ?? octal(special));
  return escaped === name ? name : `"${escaped}"`;
}
