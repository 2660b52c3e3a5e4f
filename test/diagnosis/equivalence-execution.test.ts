// Functions that we call equivalent are run on random inputs. Each starts as a compiler's other output for a random
// function, and then takes every random mutation after which we still call it equivalent.
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { compareFunctions, isEquivalent } from '../../server/src/diagnosis/compare/functions';
import { Random, runs, SEED } from '../filecheck/support/random';
import { LLVM } from '../support/compilers';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { run } from '../support/run';
import { randomModule } from './support/random-functions';

const COUNT = runs(25);
const MUTATIONS = 30;

const TARGETS = {
  x86_64: {
    runner: [],
    registers: [
      /%r(?:[a-d]x|[sd]i|bp|\d+)\b/g,
      /%(?:e(?:[a-d]x|[sd]i|bp)|r\d+d)\b/g,
      /%[a-d]l\b/g,
      /%xmm\d+/g,
      /\d+(?=\(%rsp)/g,
    ],
    exit: 'mov %0, %%rdi; mov $60, %%eax; syscall',
  },
  aarch64: {
    runner: ['qemu-aarch64'],
    registers: [/\bx\d+\b/g, /\bw\d+\b/g, /\bv\d+\b/g, /\bq\d+\b/g],
    exit: 'mov x0, %0; mov x8, 93; svc 0',
  },
  riscv64: { runner: ['qemu-riscv64'], registers: [/\b[ats]\d+\b/g], exit: 'mv a0, %0; li a7, 93; ecall' },
};
type Target = keyof typeof TARGETS;

function tool(name: string, args: string[], input?: string) {
  const { status, stdout, stderr } = run(path.join(LLVM, name), args, { input });
  if (status !== 0) throw new Error(stderr);
  return stdout;
}

/** Exits with one more than the place of the first pair that disagrees. `g` folds its arguments into a log. */
const driver = (names: string[], exit: string) => `typedef unsigned long word;
typedef word function(word, word, word, word *);
function ${names.flatMap((name) => [name, `new_${name}`]).join(', ')};
function *pairs[][2] = {${names.map((name) => `{${name}, new_${name}}`).join(', ')}};
word calls, state;
word g(word a, word b) { return calls = (calls * 31 + a) * 31 + b; }
word next(void) { state = state * 6364136223846793005 + 1442695040888963407; return state >> 62 ? state ^ state >> 29 : state >> 40 & 3; }
word outcome(function *f, word seed) {
  word memory[16];
  state = seed, calls = 0;
  for (int i = 0; i < 16; i++) memory[i] = next();
  word a = next(), b = next(), c = next(), sum = f(a, b, c, memory);
  for (int i = 0; i < 16; i++) sum = sum * 31 + memory[i];
  return sum * 31 + calls;
}
void _start(void) {
  word failed = 0;
  for (word i = ${names.length}; i > 0; i--)
    for (word seed = 0; seed < 200; seed++)
      if (outcome(pairs[i - 1][0], seed) != outcome(pairs[i - 1][1], seed)) failed = i < 250 ? i : 250;
  __asm__ volatile("${exit}" : : "r"(failed));
}
`;

/** The name of the first function whose two versions disagree. */
function disagreement(target: Target, names: string[], before: string, after: string, extension: string) {
  const { runner, exit } = TARGETS[target];
  const renamed = after.replace(/(?<![\w.%])f\d+\b/g, 'new_$&');
  const root = project({
    'driver.c': driver(names, exit),
    [`old.${extension}`]: before,
    [`new.${extension}`]: renamed,
  });
  const files = ['driver.c', `old.${extension}`, `new.${extension}`].map((file) => path.join(root, file));
  const program = path.join(root, 'program');
  const options = ['-O1', '-w', '-ffreestanding', '-nostdlib', '-static', '-fuse-ld=lld', '-mstackrealign'];
  tool('clang', [`--target=${target}-linux-gnu`, ...options, ...files, '-o', program]);
  const [command, ...args] = [...runner, program];
  const { status } = run(command!, args);
  return status === 0 ? undefined : status === null ? 'a crash' : names[status - 1];
}

function mutated(random: Random, lines: string[], kinds: RegExp[]) {
  const index = random.below(lines.length - 1);
  const line = lines[index]!;
  const kind = random.pick(kinds);
  const [own, all] = [line.match(kind) ?? [], lines.join('\n').match(kind) ?? []];
  if (!/^\s+[%a-z]/.test(line)) return undefined;
  if (own.length === 0 || random.chance(25))
    return random.chance(20) ? lines.toSpliced(index, 1) : lines.toSpliced(index, 2, lines[index + 1]!, line);
  const [one, other] = [random.pick(own), random.pick(random.chance(50) ? own : all)];
  const swap = (text: string) => text.replace(kind, (name) => (name === one ? other : name === other ? one : name));
  const end = index + random.pick([1, 1, 2, 3, 5, lines.length]);
  return lines.map((text, at) => (at >= index && at < end ? swap(text) : text));
}

interface Language {
  /** Its groups are the head of a function, its name, and its body. */
  pattern: RegExp;
  kinds: RegExp[];
  testOf(head: string, name: string, body: string[]): string;
}

/** The second module with its mutations, and the names of the functions that we call equivalent. */
function survivors(random: Random, before: string, after: string, { pattern, kinds, testOf }: Language) {
  const olds = new Map(
    [...before.matchAll(pattern)].map(([, head, name, body]) => [name, testOf(head!, name!, body!.split('\n'))]),
  );
  const names: string[] = [];
  const counts = { kept: 0, refused: 0 };
  const text = after.replace(pattern, (whole, head: string, name: string, body: string) => {
    const isShown = (lines: string[]) => {
      const fresh = testOf(head, name, lines);
      return fresh === olds.get(name) || compareFunctions(olds.get(name)!, fresh).functions.some(isEquivalent);
    };
    let lines = body.split('\n');
    if (!isShown(lines)) return whole;
    for (let round = 0; round < MUTATIONS; round++) {
      const mutant = mutated(random, lines, kinds);
      if (!mutant || mutant.join() === lines.join()) continue;
      const isKept = isShown(mutant);
      counts[isKept ? 'kept' : 'refused']++;
      if (isKept) lines = mutant;
    }
    names.push(name);
    return head + lines.join('\n');
  });
  expect(names.length).toBeGreaterThan(COUNT / 3);
  expect(Math.min(counts.kept, counts.refused)).toBeGreaterThan(names.length / 4);
  return { text, names };
}

const nextLines = (lines: string[]) =>
  lines.map((line) => (line ? `; CHECK-NEXT: ${line}\n` : '; CHECK-EMPTY:\n')).join('');
const moduleOf = (random: Random) => tool('opt', ['-S', '-passes=mem2reg'], randomModule(random, COUNT));

describe.each(Object.keys(TARGETS) as Target[])('%s', (target) => {
  needs(`${LLVM}/llc`, `${LLVM}/clang`, `${LLVM}/ld.lld`, ...TARGETS[target].runner, '/lib64/ld-linux-x86-64.so.2');
  const compile = (module: string, ...options: string[]) =>
    tool(
      'llc',
      [
        `-mtriple=${target}-linux-gnu`,
        ...(target === 'riscv64' ? ['-mattr=+m,+d', '-target-abi=lp64d'] : []),
        ...options,
      ],
      module,
    );

  test.each(['-regalloc=basic', '-enable-misched=false'])('what is shown after %s behaves alike', (option) => {
    const random = new Random(SEED);
    const module = moduleOf(random);
    const before = compile(module);
    const { text, names } = survivors(random, before, compile(module, option), {
      pattern: /^((f\d+):.*\n)([^]*?)(?=\n\.Lfunc_end)/gm,
      kinds: TARGETS[target].registers,
      testOf: (_, name, body) => `; RUN: llc -mtriple=${target}-linux-gnu | FileCheck %s
declare i64 @g(i64, i64)
define i64 @${name}(i64 %a, i64 %b, i64 %c, ptr %p) {
; CHECK-LABEL: ${name}:
${nextLines(body)}}
`,
    });
    expect(disagreement(target, names, before, text, 's')).toBeUndefined();
  });

  test('the run tells functions that differ', () => {
    const module = randomModule(new Random(SEED), 2);
    const wrong = module.replace(/ret i64 (.*)\n\}\n$/, '%wrong = add i64 $1, 1\nret i64 %wrong\n}\n');
    expect(disagreement(target, ['f0', 'f1'], compile(module), compile(wrong), 's')).toBe('f1');
  });
});

describe('LLVM IR', () => {
  needs(`${LLVM}/opt`, `${LLVM}/clang`, `${LLVM}/ld.lld`, '/lib64/ld-linux-x86-64.so.2');
  const language: Language = {
    pattern: /^(define i64 @(f\d+).*\n)([^]*?)(?=\n\})/gm,
    kinds: [/%[tv][\w.]+/g, /%[\w.]+(?=, %|$)/g, /(?<=label )%[\w.]+/g],
    testOf: (head, _, body) => `; RUN: opt | FileCheck %s\n; CHECK-LABEL: ${head}${nextLines(body)}`,
  };

  test('what is shown behaves alike', () => {
    const random = new Random(SEED);
    const module = moduleOf(random);
    const { text, names } = survivors(random, module, module, language);
    expect(disagreement('x86_64', names, module, text, 'll')).toBeUndefined();
  });

  test('what is shown, `opt -passes=normalize` mostly makes the same', () => {
    const random = new Random(SEED);
    const module = moduleOf(random);
    const { text, names } = survivors(random, module, module, language);
    const [olds, news] = [module, text].map((each) => [
      ...tool('opt', ['-S', '-passes=normalize'], each).matchAll(language.pattern),
    ]);
    // It names each value after its operands, but leaves some orders as they are.
    const linesOf = (match: RegExpExecArray) => match[3]!.split('\n').sort().join();
    const same = olds!.filter((old, index) => linesOf(old) === linesOf(news![index]!));
    expect(names).toHaveLength(COUNT);
    expect(same.length).toBeGreaterThan(0.7 * COUNT);
  });
});
