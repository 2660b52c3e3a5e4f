import fs from 'node:fs';
import path from 'node:path';
import { CORPUS } from '../../support/locate';

/** Copies the corpus's source and build configs to `folder`, with one of its tests as `edit` leaves it. */
export function copyLlvmProject(folder: string, test: string, edit: (text: string) => string) {
  const copy = (name: string, change = (text: string) => text) => {
    const target = path.join(folder, name);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(target, change(fs.readFileSync(path.join(CORPUS, 'llvm', name), 'utf8')), { mode: 0o755 });
  };
  for (const config of ['build/bin/llvm-lit', 'build/test/lit.site.cfg.py', 'test/lit.cfg.py']) copy(config);
  copy(path.join('test', test), edit);
}
