import fs from 'node:fs';
import { project } from '../support/files';
import { TRUNK } from '../support/needs';

export const LIT_22 = '/usr/lib/llvm-22/utils/lit/lit';
export const LIT_24 = `${TRUNK}/../utils/lit/lit`;

export type Patch = [file: string, old: string | RegExp, replacement: string];

export function applyPatch(launcher: string, [name, old, replacement]: Patch) {
  const file = launcher.replace(/lit\.py$/, `lit/${name}`);
  const source = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  const patched = source.replace(old, replacement);
  if (patched === source) throw new Error(`${name} has no ${old}`);
  fs.writeFileSync(file, patched);
}

/** The launcher of a changed copy of a lit, which lasts as long as the current test. */
export function patchedLit(patches: Patch[], original = LIT_22) {
  const folder = project({ 'lit.py': 'from lit.main import main\nif __name__ == "__main__": main()\n' });
  fs.cpSync(original, `${folder}/lit`, { recursive: true, filter: (file) => !file.includes('__pycache__') });
  for (const patch of patches) applyPatch(`${folder}/lit.py`, patch);
  return `${folder}/lit.py`;
}

export const COMMENT: Patch = ['TestRunner.py', /$/, '# changed\n'];

export const STEM: Patch = [
  'TestRunner.py',
  '    substitutions.append(("%basename_t"',
  '    substitutions.append(("%{s:stem}", pathlib.Path(sourcepath).stem))\n$&',
];
