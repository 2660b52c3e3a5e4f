import { describe, expect, test } from 'vitest';
import { compareFunctions, isEquivalent } from '../../server/src/diagnosis/compare/functions';

const TRIPLES = { x86: 'x86_64-linux', i386: 'i686-linux', aarch64: 'aarch64-linux', riscv: 'riscv64' };
const COMMENTS = { x86: '#', i386: '#', aarch64: '//', riscv: '#' };
type Target = keyof typeof TRIPLES;

const checks = (code: string, prefix = 'CHECK') =>
  code
    .split(/ \| |\n/)
    .map((line) => `; ${prefix}-NEXT: ${line.trim()}\n`)
    .join('');

/** `input` is the function's signature, and then whatever else the test has. */
const assembly = (target: Target, input: string, code: string) => `; RUN: llc -mtriple=${TRIPLES[target]} | FileCheck %s
; CHECK-LABEL: f:
; CHECK: ${COMMENTS[target]} %bb.0:
${checks(code)}define ${input.replace(/$/m, ' {\n}')}
`;

const ir = (code: string) => `; RUN: opt | FileCheck %s
%struct.s = type { i8, i8 }
define i8 @f(i8 %x, i8 %y, ptr %p) {
; CHECK-LABEL: @f(
${checks(code)}}
`;

const mlir = (code: string) => `// RUN: mlir-opt | FileCheck %s
// CHECK-LABEL: func.func @f(
// CHECK-SAME: %[[X:.*]]: i8, %[[Y:.*]]: i8, %[[M:.*]]: memref<i8>) -> i8 {
${checks(code).replaceAll('; ', '// ')}`;

/** The kind of the first difference, or `equivalent`. */
function verdict(before: string, after: string, output?: string) {
  const { functions } = compareFunctions(before, after, output === undefined ? undefined : () => [output]);
  if (functions.length === 0) return 'not compared';
  return functions[0]!.versions.find(({ difference }) => difference)?.difference!.kind ?? 'equivalent';
}

const LONGS = 'i64 @f(i64 %a, i64 %b, ptr %p)';
const VOID = 'void @f(ptr %p, ptr %q)';
const CALLS = 'i64 @f(i64 %a, i64 %b)\ndeclare i64 @g(i64)';
const SPILL = '# 8-byte Spill';
const RELOAD = '# 8-byte Reload';
const SLOT = '{{[-0-9]+}}(%r{{[sb]}}p)';

/** What it is, the signature, the code before and after, and the verdict. */
type Row = [string, string, string, string, string];

// prettier-ignore
const ROWS: Record<Target, Row[]> = {
  x86: [
    ['other registers', LONGS, 'movq %rdi, %rax | subq %rsi, %rax | retq', 'subq %rsi, %rdi | movq %rdi, %rax | retq', 'equivalent'],
    ['commuted operands', LONGS, 'movq %rdi, %rax | andq %rsi, %rax | retq', 'movq %rsi, %rax | andq %rdi, %rax | retq', 'equivalent'],
    ['swapped operands of sub', LONGS, 'movq %rdi, %rax | subq %rsi, %rax | retq', 'movq %rsi, %rax | subq %rdi, %rax | retq', 'return'],
    ['a copy that truncates', LONGS, 'movq %rdi, %rax | retq', 'movl %edi, %eax | retq', 'return'],
    ['the same copy, of a narrow result', 'i32 @f(i32 %a)', 'movq %rdi, %rax | retq', 'movl %edi, %eax | retq', 'equivalent'],
    ['a result that must be extended', 'zeroext i8 @f(i8 %a)', 'movzbl %dil, %eax | retq', 'movl %edi, %eax | retq', 'return'],
    ['a write to a low byte', LONGS, 'movq %rdi, %rax | movb %sil, %al | retq', 'movq %rdx, %rax | movb %sil, %al | retq', 'return'],
    ['a high byte', 'i8 @f(i64 %a)', 'movq %rdi, %rcx | movb %ch, %al | retq', 'movq %rdi, %rcx | movb %cl, %al | retq', 'return'],
    ['the second half of a result', 'i128 @f(i64 %a, i64 %b)', 'movq %rdi, %rax | movq %rsi, %rdx | retq', 'movq %rdi, %rax | movq %rsi, %rcx | retq', 'return'],
    ['flags that are overwritten', 'i8 @f(i64 %a, i64 %b)', 'xorl %eax, %eax | cmpq %rsi, %rdi | sete %al | retq', 'cmpq %rsi, %rdi | xorl %eax, %eax | sete %al | retq', 'return'],
    ['a carry that inc keeps', LONGS, 'incq %rdx | addq %rsi, %rdi | adcq $0, %rdx | movq %rdx, %rax | retq', 'addq %rsi, %rdi | incq %rdx | adcq $0, %rdx | movq %rdx, %rax | retq', 'equivalent'],
    ['a register that mul overwrites', LONGS, 'movq %rdx, %rcx | movq %rdi, %rax | mulq %rsi | movq %rax, (%rcx) | retq', 'movq %rdi, %rax | mulq %rsi | movq %rax, (%rdx) | retq', 'store'],
    ['a load that moves above a store', LONGS, 'movq %rsi, (%rdi) | movq (%rdx), %rax | retq', 'movq (%rdx), %rax | movq %rsi, (%rdi) | retq', 'return'],
    ['stores to separate bytes', VOID, 'movq %rsi, (%rdi) | movq $0, 8(%rdi) | retq', 'movq $0, 8(%rdi) | movq %rsi, (%rdi) | retq', 'equivalent'],
    ['stores that overlap', VOID, 'movq %rsi, (%rdi) | movq $0, 4(%rdi) | retq', 'movq $0, 4(%rdi) | movq %rsi, (%rdi) | retq', 'store'],
    ['stores that may overlap', VOID, 'movq $1, (%rdi) | movq $0, 8(%rsi) | retq', 'movq $0, 8(%rsi) | movq $1, (%rdi) | retq', 'store'],
    ['volatile stores', 'void @f(ptr %p) { store volatile', 'movq $1, (%rdi) | movq $0, 8(%rdi) | retq', 'movq $0, 8(%rdi) | movq $1, (%rdi) | retq', 'store'],
    ['a load that now needs alignment', VOID, 'movups (%rdi), %xmm0 | movups %xmm0, (%rsi) | retq', 'movaps (%rdi), %xmm0 | movups %xmm0, (%rsi) | retq', 'store'],
    ['a load that moves above its guard', VOID, 'testq %rdi, %rdi | je .LBB0_2 | movq (%rdi), %rax | movq %rax, (%rsi) | .LBB0_2: | retq', 'testq %rdi, %rdi | movq (%rdi), %rax | je .LBB0_2 | movq %rax, (%rsi) | .LBB0_2: | retq', 'unused'],
    ['an inverted branch and other labels', VOID, 'testq %rdi, %rdi | je .LBB0_2 | movq $1, (%rsi) | .LBB0_2: | retq', 'testq %rdi, %rdi | jne .LBB3_1 | retq | .LBB3_1: | movq $1, (%rsi) | retq', 'equivalent'],
    ['an inverted branch alone', VOID, 'testq %rdi, %rdi | je .LBB0_2 | movq $1, (%rsi) | .LBB0_2: | retq', 'testq %rdi, %rdi | jne .LBB0_2 | movq $1, (%rsi) | .LBB0_2: | retq', 'store'],
    ['a loop on other registers', LONGS, 'xorl %eax, %eax | .LBB0_1: | addq %rsi, %rax | decq %rdi | jne .LBB0_1 | retq', 'movl $0, %ecx | .LBB0_1: | addq %rsi, %rcx | decq %rdi | jne .LBB0_1 | movq %rcx, %rax | retq', 'equivalent'],
    ['a loop that is wrong from its second round', LONGS, 'xorl %eax, %eax | .LBB0_1: | addq %rsi, %rax | decq %rdi | jne .LBB0_1 | retq', 'xorl %eax, %eax | .LBB0_1: | addq %rsi, %rax | movq %rax, %rsi | decq %rdi | jne .LBB0_1 | retq', 'return'],
    ['a loop that is wrong from its third round', LONGS, 'xorl %eax, %eax | .LBB0_1: | addq %rsi, %rax | decq %rdi | jne .LBB0_1 | retq', 'xorl %eax, %eax | movq %rsi, %rcx | .LBB0_1: | addq %rsi, %rax | movq %rcx, %rsi | movq %rdx, %rcx | decq %rdi | jne .LBB0_1 | retq', 'return'],
    ['a spill for a saved register', CALLS, 'pushq %rbx | movq %rsi, %rbx | callq g | addq %rbx, %rax | popq %rbx | retq', `pushq %rax | movq %rsi, (%rsp) ${SPILL} | callq g | addq (%rsp), %rax # 8-byte Folded Reload | popq %rcx | retq`, 'equivalent'],
    ['a value that a call overwrites', CALLS, 'pushq %rbx | movq %rsi, %rbx | callq g | addq %rbx, %rax | popq %rbx | retq', 'pushq %rbx | callq g | addq %rsi, %rax | popq %rbx | retq', 'return'],
    ['a spill that a call overwrites', CALLS, 'pushq %rbx | movq %rsi, %rbx | callq g | addq %rbx, %rax | popq %rbx | retq', `pushq %rbx | movq %rsi, -8(%rsp) ${SPILL} | callq g | addq -8(%rsp), %rax ${RELOAD} | popq %rbx | retq`, 'return'],
    ['a stack that is no longer aligned', CALLS, 'pushq %rax | callq g | popq %rcx | retq', 'callq g | retq', 'call'],
    ['another argument', CALLS, 'movq %rsi, %rdi | jmp g', 'movq %rsi, %rdx | jmp g', 'call'],
    ['a callee that nothing is known of', CALLS, 'movq %rsi, %r11 | jmp OUTLINED_FUNCTION_0', 'movq %rsi, %r10 | jmp OUTLINED_FUNCTION_0', 'call'],
    ['a register that is not saved', LONGS, 'movq %rdi, %rcx | movq %rcx, %rax | retq', 'movq %rdi, %rbx | movq %rbx, %rax | retq', 'saved-register'],
    ['another calling convention', `preserve_mostcc ${LONGS}`, 'movq %rdi, %r11 | movq %r11, %rax | retq', 'movq %rdi, %rcx | movq %rcx, %rax | retq', 'return'],
    ['spills that overlap', LONGS, 'movq %rdi, %rax | retq', `movq %rdi, -8(%rsp) ${SPILL} | movl %esi, -4(%rsp) # 4-byte Spill | movq -8(%rsp), %rax ${RELOAD} | retq`, 'return'],
    ['one hidden spill slot', LONGS, 'movq %rdi, %rax | retq', `movq %rdi, ${SLOT} ${SPILL} | movq ${SLOT}, %rax ${RELOAD} | retq`, 'equivalent'],
    ['two hidden spill slots', LONGS, 'movq %rdi, %rax | retq', `movq %rsi, ${SLOT} ${SPILL} | movq %rdi, ${SLOT} ${SPILL} | movq ${SLOT}, %rax ${RELOAD} | retq`, 'wildcard'],
    ['a shuffle on other registers', '<4 x i32> @f(<4 x i32> %a)', 'pshufd {{.*#+}} xmm1 = xmm0[1,1,3,3] | paddd %xmm1, %xmm0 | retq', 'pshufd {{.*#+}} xmm2 = xmm0[1,1,3,3] | paddd %xmm2, %xmm0 | retq', 'equivalent'],
    ['a shuffle with a hidden address', 'float @f(ptr %p, ptr %q)', 'movq %rdi, %rax | movss {{.*#+}} xmm0 = mem[0],zero,zero,zero | retq', 'movq %rsi, %rax | movss {{.*#+}} xmm0 = mem[0],zero,zero,zero | retq', 'return'],
    ['the upper lanes of a scalar sum', '<4 x float> @f(<4 x float> %a, <4 x float> %b)', 'addss %xmm1, %xmm0 | retq', 'addss %xmm0, %xmm1 | movaps %xmm1, %xmm0 | retq', 'return'],
    ['the lanes that a mask keeps', '<16 x i32> @f(<16 x i32> %a)', 'vpaddd %zmm1, %zmm2, %zmm0 {%k1} | retq', 'vpaddd %zmm1, %zmm2, %zmm3 {%k1} | vmovdqa64 %zmm3, %zmm0 | retq', 'return'],
    ['a vector that vzeroupper clears', '<8 x i32> @f(<8 x i32> %a)', 'vmovaps %ymm1, %ymm16 | vzeroupper | vmovaps %ymm16, %ymm0 | retq', 'vzeroupper | vmovaps %ymm1, %ymm0 | retq', 'return'],
    ['a copy that clears the upper half', '<8 x i32> @f(<8 x i32> %a)', 'vmovaps %xmm0, %xmm0 | retq', 'retq', 'return'],
    ['the argument after the address of a result', 'void @f()\ndeclare i512 @g(i64)', 'movl $1, %esi | jmp g', 'movl $2, %esi | jmp g', 'call'],
    ['a sum that moves past a new rounding mode', 'float @f(float %a, ptr %p)', 'addss %xmm0, %xmm0 | ldmxcsr (%rdi) | retq', 'ldmxcsr (%rdi) | addss %xmm0, %xmm0 | retq', 'instruction'],
    ['what an unknown instruction uses unnamed', VOID, 'movl $1, %eax | lock cmpxchgq %rsi, (%rdi) | retq', 'movl $1, %r8d | lock cmpxchgq %rsi, (%rdi) | retq', 'instruction'],
    ['another pattern', LONGS, 'movq {{.*}}, %rcx | movq %rcx, %rax | retq', 'movq {{.*}}, %rax | retq', 'wildcard'],
    ['checks that stop early', LONGS, 'movq %rdi, %rcx', 'movq %rdi, %rdx', 'uncovered'],
    ['a jump table', LONGS, 'jmpq *.LJTI0_0(,%rdi,8) | .LBB0_1: | movl $1, %eax | retq', 'jmpq *.LJTI0_0(,%rdi,8) | .LBB0_1: | movl $2, %eax | retq', 'unsupported'],
    ['unwinding alone', VOID, 'pushq %rbx | .cfi_def_cfa_offset 16 | popq %rbx | retq', 'pushq %rbx | .cfi_def_cfa_offset 24 | popq %rbx | retq', 'annotation'],
    ['an encoding alone', VOID, 'retq # encoding: [0xc3]', 'retq # encoding: [0xc2]', 'annotation'],
  ],
  i386: [
    ['hidden offsets in the same order', 'i32 @f(i32 %a, i32 %b)', 'movl {{[0-9]+}}(%esp), %eax | subl {{[0-9]+}}(%esp), %eax | retl', 'movl {{[0-9]+}}(%esp), %ecx | subl {{[0-9]+}}(%esp), %ecx | movl %ecx, %eax | retl', 'equivalent'],
    ['hidden offsets in another role', 'i32 @f(i32 %a, i32 %b)', 'movl {{[0-9]+}}(%esp), %eax | movl {{[0-9]+}}(%esp), %ecx | subl %ecx, %eax | retl', 'movl {{[0-9]+}}(%esp), %ecx | movl {{[0-9]+}}(%esp), %eax | subl %ecx, %eax | retl', 'return'],
    ['an offset that follows a push', 'i32 @f(i32 %a)', 'movl 4(%esp), %eax | retl', 'pushl %esi | movl 8(%esp), %esi | movl %esi, %eax | popl %esi | retl', 'equivalent'],
    ['an offset that does not', 'i32 @f(i32 %a)', 'movl 4(%esp), %eax | retl', 'pushl %esi | movl 4(%esp), %esi | movl %esi, %eax | popl %esi | retl', 'return'],
    ['a result through the x87 stack', 'float @f()', 'pushl %eax | xorps %xmm0, %xmm0 | movss %xmm0, (%esp) | flds (%esp) | popl %eax | retl', 'pushl %eax | xorps %xmm1, %xmm1 | movss %xmm1, (%esp) | flds (%esp) | popl %eax | retl', 'equivalent'],
    ['a load from padding that moves above its store', 'i32 @f()', 'pushl %eax | movl $1, (%esp) | movl (%esp), %eax | popl %ecx | retl', 'pushl %eax | movl (%esp), %eax | movl $1, (%esp) | popl %ecx | retl', 'return'],
    ['pushed arguments', 'void @f()\ndeclare void @g(i32, i32)', 'pushl $1 | pushl $2 | calll g | addl $8, %esp | retl', 'pushl $2 | pushl $1 | calll g | addl $8, %esp | retl', 'store'],
  ],
  aarch64: [
    ['another order', LONGS, 'lsl x8, x0, #2 | lsr x9, x1, #3 | add x0, x8, x9 | ret', 'lsr x8, x1, #3 | lsl x9, x0, #2 | add x0, x8, x9 | ret', 'equivalent'],
    ['a shifted operand', LONGS, 'add x0, x0, x1, lsl #2 | ret', 'add x0, x1, x0, lsl #2 | ret', 'return'],
    ['stores in other pairs', VOID, 'stp x2, x3, [x0] | str x4, [x0, #16] | ret', 'stp x3, x4, [x0, #8] | str x2, [x0] | ret', 'equivalent'],
    ['an address that a load moves on', LONGS, 'ldr x8, [x2], #8 | ldr x9, [x2] | sub x0, x8, x9 | ret', 'ldr x9, [x2] | ldr x8, [x2], #8 | sub x0, x8, x9 | ret', 'return'],
    ['a destination that is read', '<2 x double> @f(<2 x double> %a)', 'fmla v0.2d, v1.2d, v2.2d | ret', 'fmla v3.2d, v1.2d, v2.2d | mov v0.16b, v3.16b | ret', 'return'],
    ['the lanes that an insert keeps', '<4 x i32> @f(<4 x i32> %a)', 'mov v0.s[1], w0 | ret', 'mov v1.s[1], w0 | mov v0.16b, v1.16b | ret', 'return'],
    ['the second register of a vector', '<8 x i32> @f(<8 x i32> %a)', 'mov v1.16b, v2.16b | ret', 'mov v1.16b, v3.16b | ret', 'return'],
    ['a scalable vector that is copied in part', '<vscale x 4 x i32> @f(<vscale x 4 x i32> %a)', 'mov z0.d, z1.d | ret', 'mov v0.16b, v1.16b | ret', 'return'],
    ['the half of a register that a call keeps', 'void @f(<2 x i64> %a)\ndeclare void @g()\ndeclare void @h(<2 x i64>)', 'str q0, [sp, #-32]! // 16-byte Spill | stp x30, x19, [sp, #16] // 16-byte Folded Spill | bl g | ldr x30, [sp, #16] // 8-byte Reload | ldr q0, [sp], #32 // 16-byte Reload | b h', 'str d8, [sp, #-32]! // 8-byte Spill | str x30, [sp, #16] // 8-byte Spill | mov v8.16b, v0.16b | bl g | mov v0.16b, v8.16b | ldr x30, [sp, #16] // 8-byte Reload | ldr d8, [sp], #32 // 8-byte Reload | b h', 'call'],
    ['a reload from below the stack pointer', LONGS, 'sub sp, sp, #16 | str x1, [sp] // 8-byte Spill | ldr x0, [sp] // 8-byte Reload | add sp, sp, #16 | ret', 'sub sp, sp, #16 | str x1, [sp] // 8-byte Spill | add sp, sp, #16 | ldur x0, [sp, #-16] // 8-byte Reload | ret', 'unsupported'],
    ['a scalable frame', LONGS, 'mov x0, x1 | ret', 'str x29, [sp, #-16]! // 8-byte Spill | addvl sp, sp, #-1 | mov x0, x1 | addvl sp, sp, #1 | ldr x29, [sp], #16 // 8-byte Reload | ret', 'equivalent'],
    ['a scalable frame that is not given back', LONGS, 'mov x0, x1 | ret', 'addvl sp, sp, #-2 | mov x0, x1 | addvl sp, sp, #1 | ret', 'saved-register'],
    ['the flags of another comparison', LONGS, 'cmp x0, #1 | cset w8, eq | cmp x1, #1 | csel x0, x8, x1, lt | ret', 'cmp x1, #1 | cmp x0, #1 | cset w8, eq | csel x0, x8, x1, lt | ret', 'return'],
  ],
  riscv: [
    ['other registers, and a commuted branch', LONGS, 'li a2, 5 | bne a0, a2, .LBB0_2 | mv a0, a1 | .LBB0_2: | ret', 'li a3, 5 | bne a3, a0, .LBB1_2 | mv a0, a1 | .LBB1_2: | ret', 'equivalent'],
    ['a branch that does not commute', LONGS, 'blt a0, a1, .LBB0_2 | mv a0, a1 | .LBB0_2: | ret', 'blt a1, a0, .LBB0_2 | mv a0, a1 | .LBB0_2: | ret', 'branch'],
    ['a load that extends in another way', LONGS, 'lw a0, 0(a2) | ret', 'lwu a0, 0(a2) | ret', 'return'],
    ['a float in an integer register', 'float @f(float %a, float %b)', 'fmv.w.x fa5, a1 | mv a0, a1 | ret', 'fmv.w.x fa5, a1 | mv a2, a1 | ret', 'return'],
    ['renumbered labels of addresses', LONGS, '.Lpcrel_hi0: | auipc a0, %pcrel_hi(x) | addi a0, a0, %pcrel_lo(.Lpcrel_hi0) | ret', '.Lpcrel_hi7: | auipc a1, %pcrel_hi(x) | addi a0, a1, %pcrel_lo(.Lpcrel_hi7) | ret', 'equivalent'],
    ['other vector registers', VOID, 'vsetivli zero, 8, e32, m2, ta, ma | vle32.v v8, (a0) | vadd.vi v10, v8, 1 | vse32.v v10, (a1) | ret', 'vsetivli zero, 8, e32, m2, ta, ma | vle32.v v12, (a0) | vadd.vi v8, v12, 1 | vse32.v v8, (a1) | ret', 'equivalent'],
    ['a register inside a group', VOID, 'vsetivli zero, 8, e32, m2, ta, ma | vle32.v v8, (a0) | vmv1r.v v12, v1 | vse32.v v8, (a1) | ret', 'vsetivli zero, 8, e32, m2, ta, ma | vle32.v v8, (a0) | vmv1r.v v9, v1 | vse32.v v8, (a1) | ret', 'instruction'],
    ['a load under another length', VOID, 'vsetivli zero, 4, e32, m1, ta, ma | vle32.v v8, (a0) | vsetivli zero, 2, e32, m1, ta, ma | vse32.v v8, (a1) | ret', 'vsetivli zero, 4, e32, m1, ta, ma | vsetivli zero, 2, e32, m1, ta, ma | vle32.v v8, (a0) | vse32.v v8, (a1) | ret', 'instruction'],
    ['a tail that is kept', VOID, 'vsetivli zero, 1, e32, m1, tu, ma | vmv.v.i v8, 0 | vs1r.v v8, (a1) | ret', 'vsetivli zero, 1, e32, m1, tu, ma | vmv.v.i v9, 0 | vs1r.v v9, (a1) | ret', 'instruction'],
  ],
};

describe.each(Object.keys(ROWS) as Target[])('%s', (target) => {
  test.each(ROWS[target])('%s', (_, input, before, after, expected) => {
    expect(verdict(assembly(target, input, before), assembly(target, input, after))).toBe(expected);
  });
});

const [X, Y, P, A, B] = ['X', 'Y', 'P', 'A', 'B'].map((name) => `[[${name}:%.*]]`);
const SUB = `${A} = sub i8 ${X}, ${Y} | ret i8 [[A]]`;
const LOOP = (step: string, phi = '[ [[X]], [[ENTRY:%.*]] ], [ [[B:%.*]], [[LOOP]] ]') =>
  `entry: | call void @g(i8 ${X}) | br label [[LOOP:%.*]] | loop: | ${A} = phi i8 ${phi} | [[B]] = ${step} | [[C:%.*]] = icmp eq i8 [[B]], 0 | br i1 [[C]], label [[EXIT:%.*]], label [[LOOP]] | exit: | ret i8 [[A]]`;

// prettier-ignore
test.each([
  ['another name', SUB, `${B} = sub i8 ${X}, ${Y} | ret i8 [[B]]`, 'equivalent'],
  ['swapped operands of sub', SUB, `${A} = sub i8 ${Y}, ${X} | ret i8 [[A]]`, 'return'],
  ['a captured type', `${A} = getelementptr [[STRUCT_S:%.*]], ptr ${P}, i8 ${X} | ret ptr [[A]]`, `${B} = getelementptr [[STRUCT_S:%.*]], ptr ${P}, i8 ${X} | ret ptr [[B]]`, 'equivalent'],
  ['a new flag', SUB, `${A} = sub nsw i8 ${X}, ${Y} | ret i8 [[A]]`, 'return'],
  ['another value is returned', `${A} = sub i8 ${X}, ${Y} | ret i8 [[X]]`, `${A} = sub i8 ${X}, ${Y} | ret i8 [[Y]]`, 'return'],
  ['a capture that is named after no argument', SUB, `${A} = sub i8 ${X}, [[Z:%.*]] | ret i8 [[A]]`, 'wildcard'],
  ['a capture that is defined twice', `${A} = mul i8 ${X}, [[X]] | ret i8 [[A]]`, `${A} = mul i8 ${X}, ${X} | ret i8 [[A]]`, 'wildcard'],
  ['a mirrored comparison', `${A} = icmp slt i8 ${X}, ${Y} | call void @g(i1 [[A]]) | ret i8 0`, `${A} = icmp sgt i8 ${Y}, ${X} | call void @g(i1 [[A]]) | ret i8 0`, 'equivalent'],
  ['a comparison that is only swapped', `${A} = icmp slt i8 ${X}, 3 | call void @g(i1 [[A]]) | ret i8 0`, `${A} = icmp slt i8 3, ${X} | call void @g(i1 [[A]]) | ret i8 0`, 'call'],
  ['a load that moves above a store', `store i8 1, ptr @v | ${A} = load i8, ptr ${P} | ret i8 [[A]]`, `${A} = load i8, ptr ${P} | store i8 1, ptr @v | ret i8 [[A]]`, 'return'],
  ['new metadata', `${A} = load i8, ptr ${P} | ret i8 [[A]]`, `${A} = load i8, ptr ${P}, !range [[RNG0:![0-9]+]] | ret i8 [[A]]`, 'return'],
  ['a division that moves above a call', `call void @g() | ${A} = udiv i8 ${X}, ${Y} | ret i8 [[A]]`, `${A} = udiv i8 ${X}, ${Y} | call void @g() | ret i8 [[A]]`, 'return'],
  ['two freezes for one', `${A} = freeze i8 ${X} | [[C:%.*]] = sub i8 [[A]], [[A]] | ret i8 [[C]]`, `${A} = freeze i8 ${X} | ${B} = freeze i8 [[X]] | [[C:%.*]] = sub i8 [[A]], [[B]] | ret i8 [[C]]`, 'instruction'],
  ['a loop, with its phi in another order', LOOP(`add i8 [[A]], ${Y}`), LOOP(`add i8 ${Y}, [[A]]`, '[ [[B:%.*]], [[LOOP]] ], [ [[X]], [[ENTRY:%.*]] ]'), 'equivalent'],
  ['a loop that is wrong from its second round', LOOP(`add i8 [[A]], ${Y}`), LOOP(`add i8 [[X]], ${Y}`), 'branch'],
  ['checks that stop early', `${A} = add i8 ${X}, ${Y}`, `${A} = add i8 ${Y}, ${X}`, 'uncovered'],
])('LLVM IR: %s', (_, before, after, expected) => {
  expect(verdict(ir(before), ir(after))).toBe(expected);
});

const SUM = '%[[A:.*]] = arith.addi %[[X]], %[[Y]] : i8';
const LOAD = '%[[L:.*]] = memref.load %[[M]]{{\\[}}] : memref<i8>';
const STORE = 'memref.store %[[X]], %[[M]][] : memref<i8>';
const FOR = (body: string) =>
  `%[[R:.*]] = scf.for %[[I:.*]] = %[[X]] to %[[Y]] step %[[X]] iter_args(%[[S:.*]] = %[[Y]]) -> (i8) : i8 { | %[[T:.*]] = ${body} : i8 | scf.yield %[[T]] : i8 | } | return %[[R]] : i8 | }`;

// prettier-ignore
test.each([
  ['another order, commuted', `${SUM} | ${STORE} | return %[[A]] : i8 | }`, `${STORE} | %[[B:.*]] = arith.addi %[[Y]], %[[X]] : i8 | return %[[B]] : i8 | }`, 'equivalent'],
  ['a load that moves above a store', `${STORE} | ${LOAD} | return %[[L]] : i8`, `${LOAD} | ${STORE} | return %[[L]] : i8`, 'store'],
  ['a commuted body', FOR('arith.muli %[[I]], %[[S]]'), FOR('arith.muli %[[S]], %[[I]]'), 'equivalent'],
  ['a swapped body', FOR('arith.subi %[[I]], %[[S]]'), FOR('arith.subi %[[S]], %[[I]]'), 'instruction'],
])('MLIR: %s', (_, before, after, expected) => {
  expect(verdict(mlir(before), mlir(after))).toBe(expected);
});

describe('the checks', () => {
  const [before, after] = [
    ir(`${A} = add i8 ${X}, ${Y} | ret i8 [[A]]`),
    ir(`${A} = add i8 ${Y}, ${X} | ret i8 [[A]]`),
  ];

  test('must see every line', () => {
    const loose = (text: string) => text.replace('CHECK-NEXT: ret', 'CHECK: ret');
    expect(verdict(before, after)).toBe('equivalent');
    expect(verdict(loose(before), loose(after))).toBe('not compared');
  });

  test('are held against the real output, since a capture accepts any argument', () => {
    const printed = (operands: string) =>
      `define i8 @f(i8 %x, i8 %y, ptr %p) {\n  %a = add i8 ${operands}\n  ret i8 %a\n}\n`;
    expect(verdict(before, after, printed('%y, %x'))).toBe('equivalent');
    expect(verdict(before, after, printed('%x, %x'))).toBe('return');
  });

  test("of MLIR's script are plain, so the real output must have no other line", () => {
    const plain = (sum: string) =>
      `// NOTE: Assertions have been autogenerated by utils/generate-test-checks.py\n${mlir(`${sum} | return %[[A]] : i8 | }`).replaceAll('-NEXT', '')}`;
    const texts = [plain(SUM), plain(SUM.replace('X]], %[[Y', 'Y]], %[[X'))] as const;
    const printed = (more: string) =>
      `module {\n  func.func @f(%x: i8, %y: i8, %m: memref<i8>) -> i8 {\n    %0 = arith.addi %y, %x : i8\n${more}    return %0 : i8\n  }\n}\n`;
    expect(verdict(...texts, printed(''))).toBe('equivalent');
    expect(verdict(...texts, printed('    memref.store %0, %m[] : memref<i8>\n'))).toBe('uncovered');
  });

  test('of a group of attributes count for the function that names it', () => {
    const withGroup = (text: string, attribute: string) =>
      `${text.replace('; CHECK-NEXT: ret', '; CHECK-NEXT: call void @g() #[[ATTR0:[0-9]+]]\n$&')}\n; CHECK: attributes #[[ATTR0]] = { ${attribute} }\n`;
    expect(verdict(withGroup(before, 'cold'), withGroup(after, 'cold'))).toBe('equivalent');
    expect(verdict(withGroup(before, 'cold'), withGroup(after, 'noreturn'))).toBe('annotation');
  });

  test('must show it for each prefix, and for each triple of a prefix', () => {
    const under = (prefix: string, code: string) =>
      `; ${prefix}-LABEL: f:\n; ${prefix}: # %bb.0:\n${checks(code, prefix)};\n`;
    const run = (triple: string, prefix: string) =>
      `; RUN: llc -mtriple=${triple} | FileCheck %s --check-prefix=${prefix}\n`;
    const file = (triple: string, one: string, two: string) =>
      `${run('x86_64', 'A')}${run(triple, 'A')}${run('x86_64', 'B')}define i64 @f() {\n${under('A', one)}${under('B', two)}}\n`;
    const through = (register: string, value = 1) => `movq $${value}, %${register} | movq %${register}, %rax | retq`;
    const isShown = (triple: string, one: string, two: string) =>
      isEquivalent(
        compareFunctions(file(triple, through('rcx'), through('rcx')), file(triple, one, two)).functions[0]!,
      );
    expect(isShown('x86_64-apple', through('rsi'), through('rdx'))).toBe(true);
    expect(isShown('x86_64-apple', through('rsi'), through('rdx', 2))).toBe(false);
    expect(isShown('x86_64-windows', through('rsi'), through('rdx'))).toBe(false);
  });
});

test('a difference names the effect and the line that its value came from, and the sizes are counted', () => {
  const code = (operation: string, frame: string[]) =>
    assembly(
      'x86',
      LONGS,
      [frame[0], `${operation} %rsi, %rdi`, 'shlq $2, %rdi', 'movq %rdi, (%rdx)', frame[1], 'retq'].join(' | '),
    );
  const spilled = [`subq $24, %rsp | movq %rbx, 8(%rsp) ${SPILL}`, `movq 8(%rsp), %rbx ${RELOAD} | addq $24, %rsp`];
  expect(
    compareFunctions(code('addq', ['pushq %rbx', 'popq %rbx']), code('subq', spilled)).functions[0]!.versions,
  ).toMatchObject([
    {
      before: { instructions: 6, spills: 0, reloads: 0, frame: 8 },
      after: { instructions: 8, spills: 1, reloads: 1, frame: 24 },
      difference: {
        kind: 'store',
        after: { text: 'movq %rdi, (%rdx)', line: 8 },
        origin: { text: 'subq %rsi, %rdi', line: 6 },
      },
    },
  ]);
});
