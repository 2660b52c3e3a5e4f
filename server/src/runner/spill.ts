// A huge FileCheck input goes from the test's worker to a file, and from there to whoever matches it. Sent with the
// result, it would be copied several times on its way.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { optionsOf } from '../diagnosis/record/record';
import { canonicalizeData } from '../filecheck/canonical';
import type { FileCheckCall } from '../shell/filecheck-call';

const MAX_SENT_BYTES = 8 * 2 ** 20;

/** The file has FileCheck's canonical whitespace, so that matching it needs no second copy. */
export function spillInputs(calls: FileCheckCall[], folder: string): void {
  for (const call of calls) {
    if (!call.input || call.input.length <= MAX_SENT_BYTES) continue;
    const file = path.join(folder, randomBytes(6).toString('hex'));
    const text = canonicalizeData(call.input, optionsOf(call).strictWhitespace);
    try {
      fs.writeFileSync(file, text, 'latin1');
      Object.assign(call, { input: undefined, spilled: { file, size: text.length } });
    } catch {
      // With no room on disk, it is sent like a small one.
      fs.rmSync(file, { force: true });
    }
  }
}
