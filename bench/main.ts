// `npm run bench [-- ROW...]`: runs Checklight and the real tools in turn, and prints medians as a Markdown table.
import os from 'node:os';
import { messageOf } from '../server/src/base/errors';
import { CORPUS, locate } from '../test/support/locate';
import { type Figure, LLVM_TOOLS } from './measure';
import { alignment } from './rows/align';
import { activation, click, icon, typing } from './rows/editor';
import { filecheck } from './rows/filecheck';
import { loop } from './rows/loop';
import { review } from './rows/review';
import { discovery, plumbing, real } from './rows/runner';
import { scale } from './rows/scale';
import { store } from './rows/store';
import { update } from './rows/update';

const LLVM = ['lit-22', LLVM_TOOLS];

const ROWS: Record<string, { measure(): AsyncIterable<Figure>; needs: string[] }> = {
  // First, because it reads the peak memory of this process.
  align: { measure: alignment, needs: [...LLVM, CORPUS] },
  plumbing: { measure: plumbing, needs: LLVM },
  real: { measure: real, needs: [...LLVM, CORPUS] },
  update: { measure: update, needs: [...LLVM, CORPUS, '/usr/lib/llvm-19/bin/clang'] },
  review: { measure: review, needs: ['git'] },
  store: { measure: store, needs: [...LLVM, CORPUS] },
  click: { measure: click, needs: [...LLVM, CORPUS] },
  loop: { measure: loop, needs: [...LLVM, CORPUS] },
  filecheck: { measure: filecheck, needs: [...LLVM, CORPUS] },
  typing: { measure: typing, needs: [...LLVM, CORPUS] },
  discovery: { measure: discovery, needs: LLVM },
  icon: { measure: icon, needs: [] },
  activation: { measure: activation, needs: ['chromium'] },
  scale: { measure: scale, needs: LLVM },
};

async function main(names: string[]): Promise<void> {
  const unknown = names.find((name) => !Object.hasOwn(ROWS, name));
  if (unknown) throw new Error(`no row '${unknown}': choose from ${Object.keys(ROWS).join(', ')}`);

  console.log(`${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, Node ${process.version}\n`);
  console.log('| Row | Work | Checklight | Peer | Ratio |\n| - | - | - | - | - |');
  for (const [name, { measure, needs }] of Object.entries(ROWS)) {
    if (names.length > 0 && !names.includes(name)) continue;
    const missing = needs.filter((need) => !locate(need));
    if (missing.length > 0) {
      console.log(`| ${name} | skipped: needs ${missing.join(', ')} | | | |`);
      continue;
    }
    for await (const { work, ours, peer = '', ratio } of measure()) {
      console.log(`| ${name} | ${work} | ${ours} | ${peer} | ${ratio?.toPrecision(2) ?? ''} |`);
    }
  }
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
