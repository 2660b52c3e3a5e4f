// Follows each guide from top to bottom in a fresh copy of examples/, and compares what its commands print.
// A block marked `console` holds commands and their output, in which `...` is any text. One marked `file=NAME` is saved.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { escapeRegex } from '../../server/src/text/plain-text';
import { project, ROOT, writeFiles } from '../support/files';
import { needs } from '../support/needs';
import { CLI, run } from '../support/run';

const GUIDES = fs.readdirSync(path.join(ROOT, 'docs/guide')).map((name) => `docs/guide/${name}`);
const TOOLS: Record<string, string[]> = {
  'docs/guide/setup.md': ['cmake', 'python3'],
  'docs/guide/passes.md': ['/usr/lib/llvm-19/bin/opt', '/usr/lib/llvm-22/bin/llvm-reduce'],
};

/** Whether `printed` is what `shown` says. A line of `...` stands for any lines, or none. */
function fits(shown: string, printed: string) {
  const patternOf = (line: string) => (line === '...\n' ? '(?:.*\n)*?' : line.split('...').map(escapeRegex).join('.*'));
  return new RegExp(`^${(shown.match(/.*\n/g) ?? []).map(patternOf).join('')}$`).test(printed);
}

/** The examples in a git repository, as in a clone, with `checklight` installed. */
function freshExamples() {
  const root = project({ 'bin/checklight': `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n` });
  const cwd = path.join(root, 'clone/examples');
  fs.cpSync(path.join(ROOT, 'examples'), cwd, { recursive: true });
  const commit = 'git init -q && git add . && git -c user.name=test -c user.email=test@example.com commit -qm examples';
  expect(run('sh', ['-c', commit], { cwd: path.dirname(cwd) }).status).toBe(0);
  const env = { PATH: `${root}/bin:${process.env.PATH}`, CHECKLIGHT_STORE: `${root}/store` };
  return { cwd, env };
}

describe.each(['README.md', ...GUIDES])('%s', (page) => {
  needs('git', '/bin/sh', ...(TOOLS[page] ?? []));

  test('prints what it shows', { timeout: 180_000 }, () => {
    const where = freshExamples();
    const blocks = [...fs.readFileSync(path.join(ROOT, page), 'utf8').matchAll(/^```(.+)\n([^]*?)^```$/gm)];
    expect(blocks.map(([, kind]) => kind)).toContain('console');
    const exports: string[] = [];
    for (const [, kind, body] of blocks) {
      const file = /file=(\S+)/.exec(kind)?.[1];
      if (file) writeFiles(where.cwd, { [file]: body });
      if (kind !== 'console') continue;
      for (const [, command, shown] of body.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
        const { stdout } = run('/bin/sh', ['-c', ['exec 2>&1', ...exports, command].join('\n')], where);
        if (command.startsWith('export ')) exports.push(command);
        expect.soft(fits(shown, stdout) ? shown : stdout, command).toBe(shown);
      }
    }
  });
});

test('only `...` leaves anything out', () => {
  expect(fits('a\n...\nd ... f\n', 'a\nb\nc\nd e f\n')).toBe(true);
  expect(fits('a\nc\n', 'a\nb\nc\n')).toBe(false);
  expect(fits('a ... c\n', 'a \nb\n c\n')).toBe(false);
  expect(fits('...\nb\n', 'a\nb\nc\n')).toBe(false);
  expect(fits('', 'a\n')).toBe(false);
});
