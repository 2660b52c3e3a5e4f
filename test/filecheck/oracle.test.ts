import { expect, test } from 'vitest';
import { project, writeFiles } from '../support/files';
import { needs } from '../support/needs';
import { type Case, GENERATORS } from './support/generators';
import { Random, runs, SEED } from './support/random';
import { ours, theirs } from './support/run';

needs('FileCheck-22');

function expectSame(call: Partial<Case>, folder = project()) {
  const whole = { checks: 'CHECK: [[V]]\n', input: 'a b\n', args: [], ...call };
  expect(ours(whole, folder)).toEqual(theirs(whole, folder));
}

test.each(Object.entries(GENERATORS))('random %s give the bytes of FileCheck 22', (_name, generate) => {
  const random = new Random(SEED);
  const folder = project();
  const total = runs(100);
  let compared = 0;
  for (let left = total; left > 0; left--) {
    const call = generate(random);
    const expected = theirs(call, folder);
    if (!expected) continue;
    expect(ours(call, folder), JSON.stringify(call)).toEqual(expected);
    compared++;
  }
  expect(compared).toBeGreaterThan(0.9 * total);
});

test('a capital 0X reads as zero', () => {
  expectSame({
    checks: 'CHECK: [[#%#x,N:]]\nCHECK: [[#%u,N]]\n',
    input: '0X1F 0 31',
    args: ['--ignore-case', '-v', '-dump-input=always'],
  });
});

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').toString('latin1');

test.each<[string, (text: string) => string]>([
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['lone CRs', (text) => text.replaceAll('\n', '\r')],
  ['a byte order mark', (text) => `\xef\xbb\xbf${text}`],
  ['no last newline', (text) => text.trimEnd()],
  ['tabs', (text) => text.replaceAll(' ', '\t')],
  ['NUL bytes', (text) => text.replaceAll('a', 'a\0')],
  ['Latin-1', (text) => text.replaceAll('a', '\xe9')],
  ['UTF-16', utf16],
])('files with %s', (_name, save) => {
  const checks = 'CHECK: a [[V:b.*]]\nCHECK-NEXT: [[V]] d\n';
  const input = 'x a bc\nbc e\n';
  for (const args of [['-vv'], ['--strict-whitespace', '-v', '-dump-input=never']]) {
    expectSame({ checks: save(checks), input, args });
    expectSame({ checks, input: save(input), args });
    expectSame({ checks: save(checks), input: save(input), args });
  }
});

test.each(['@plain', '@nested', '@wide', '@loop', '@folder', '@plain/x', '@'])('the response file %s', (word) => {
  const folder = project();
  writeFiles(folder, {
    plain: '\ufeff"-DV=a b"\r\n -vv  -dump-input \'always\'\n',
    nested: '@plain --color',
    wide: Buffer.from('\ufeff-DV=a\\ c', 'utf16le'),
    loop: '@loop',
    'folder/file': '',
  });
  expectSame({ args: [word] }, folder);
});

test.each([
  ['a long line that is nearly right', `CHECK: ${'i32 1, '.repeat(40)}x\n`, `head\n${'i32 1, '.repeat(40)}y\n`],
  ['a pattern too long for a fuzzy match', `CHECK: ${'ab'.repeat(1100)}\n`, `x\n${'ab'.repeat(1099)}\n`.repeat(2)],
  [
    'a line that makes backtracking slow',
    'CHECK: [[A:.*]],[[B:.*]],[[C:.*]];x\n',
    `${'1,'.repeat(900)};y\n1,2,3,4;x\n`,
  ],
  ['a choice that loses the start of its match', 'CHECK: [[V:x*|ca]]b\n', 'cab'],
  ['a last -EMPTY, which shares its numbers with the end of the file', 'CHECK: a\nCHECK-EMPTY:\n', 'a\n'],
  [
    'a back-reference after many near misses',
    'CHECK: [[R:[a-c]+]][[S:[.,]]][[R]]{{[;:]}}\n',
    `${'ab,ab '.repeat(400)}ab,b;`,
  ],
  [
    'a regex with too many situations to remember',
    'CHECK: {{[ab]*a[ab]{14}[yz]+}}\n',
    `${Array.from({ length: 3000 }, (_, n) => (n * 7919).toString(2).replace(/./g, (bit) => 'ab'[+bit]!)).join(' ')} ${'a'.repeat(15)}z`,
  ],
  ['more than nine groups', `CHECK: ${'{{(a)}}'.repeat(9)}[[V:b]] [[V]]\n`, 'a'],
  ['an implicit check with @LINE', 'CHECK: [[#1]]\n\nCHECK: z\n', '1 1 z 3'],
])('%s', (_name, checks, input) => {
  expectSame({ checks, input, args: ['-vv', '--implicit-check-not=[[@LINE]]0'] });
});
