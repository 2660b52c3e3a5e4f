import type { Bytes } from '../../text/bytes';

const SAMPLE_BYTES = 16_384;
const SAMPLE_LINES = 20;

/** Language ids by a telltale line. Extensions disagree on the id of assembly. */
const TELLTALES: [RegExp, string[]][] = [
  [/^--- \|$[^]*^\.\.\.$|^name: +\S+\n[^]*^body: +\|/m, ['llvm-mir', 'mir', 'yaml']],
  [/^(?:; ModuleID = |source_filename = |target datalayout = |(?:define|declare) [^\n]{0,200}@)/m, ['llvm']],
  [/^ *(?:module(?: @\S+)?(?: attributes .*)? \{$|"builtin\.module"|(?:func|llvm|gpu)\.func )/m, ['mlir']],
  [
    /^[ \t]*\.(?:text|file|globl|section|p2align)\b|^\t[a-z][\w.]*\t\S/m,
    ['asm', 'asm-intel-x86-generic', 'asm-collection', 'arm'],
  ],
  [/^\s*(?:\[\s*)?\{\s*"/, ['json']],
  [/^<\?xml /, ['xml']],
  [/^--- \S.*\n\+\+\+ /m, ['diff']],
  [/^---(?: !|\r?\n)/, ['yaml']],
];

/** The languages that an output may be in, the best first. A tool that echoes much of the test prints its language. */
export function languagesOf(output: Bytes, test: { text: Bytes; language?: string }): string[] {
  const sample = output.slice(0, SAMPLE_BYTES);
  const recognised = TELLTALES.find(([telltale]) => telltale.test(sample));
  if (recognised) return recognised[1];
  const lines = sample.match(/\S.{7,}/g)?.slice(0, SAMPLE_LINES) ?? [];
  const testLines = new Set(test.text.slice(0, 4 * SAMPLE_BYTES).match(/\S.{7,}/g));
  const echoed = lines.filter((line) => testLines.has(line));
  return test.language && 3 * echoed.length > lines.length ? [test.language] : [];
}
