import type { Random } from '../../filecheck/support/random';

const LANGUAGES = [
  { name: 'a.ll', leader: '; ', code: '  %x = add i32 %a, 1' },
  { name: 'a.cpp', leader: '// ', code: 'int f(int x) { return x; }' },
  { name: 'a.s', leader: '# ', code: '  movl %eax, %ebx' },
  { name: 'a.f90', leader: '!', code: 'print *, x' },
  { name: 'a.test', leader: '', code: '' },
];
const PREFIXES = [['CHECK'], ['CHECK', 'CHECK-ARM'], ['GFX9', 'GFX10'], ['COMMON', 'STRICT', 'X86']];
const PATTERNS = ['ret i32 %x', 'movl %eax, %ebx', 'call void @f({{.*}})', 'error: unknown type', 'Size: 0x10', 'retq'];
const PROSE = ['NOTE: Keep this small.', 'Check that the call is gone.', 'The order is stable.'];

/** A test with no mistake, whose tool prints just what its checks expect. */
export function validTest(random: Random) {
  const { name, leader, code } = random.pick(LANGUAGES);
  const prefixes = random.pick(PREFIXES);
  const lines = [`${leader}RUN: cat %s.out | FileCheck %s --check-prefixes=${prefixes}`];
  const output: string[] = [];
  const add = (keyword: string, pattern: string) => {
    lines.push(`${leader}${keyword}: ${pattern}`);
    output.push(pattern.replace('{{.*}}', 'i32 1'));
  };
  prefixes.forEach((prefix, index) => {
    lines.push('', leader + random.pick(PROSE), code);
    add(`${prefix}-LABEL`, `function${index}:`);
    random.list(2, 5, () => add(prefix + random.pick(['', '', '-NEXT']), random.pick(PATTERNS)));
  });
  return { name, text: `${lines.join('\n')}\n`, output: `${output.join('\n')}\n` };
}
