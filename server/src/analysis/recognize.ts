// Which files are tests. Documents and programs also hold RUN lines, as examples and as data.
import path from 'node:path';
import type { Test } from '../suite/config';
import type { Bytes } from '../text/bytes';

export const MAX_TEST_BYTES = 32 * 2 ** 20;
/** Of a larger file, only this much is looked at. */
export const HEAD_BYTES = 16 * 1024;
const MAX_HANDWRITTEN_BYTES = 2 ** 20;

export const TEST_SUFFIX = /^\.(?:test|ll|mir|mlir|td|s|sil|fir|pdll)$/i;
const SOURCE_SUFFIX =
  /^\.(?:[ch](?:c|h|pp|xx|\+\+)?|cppm|ii?|mm?|cl|clcpp|cu|hip|hlsl|f\d*|cuf|swift|asm|yaml|txt|m4|rs|lds|script|proftext)$/i;
const RUN_LINE = /^(?:\xef\xbb\xbf)?(?:[^\w\n]{0,80}|dnl +|REM +|[cC] +)RUN:(.*)/gm;
const BROKEN_RUN_LINE = /^(?:\xef\xbb\xbf)?([^\w\n]{0,80})[RUN]\w{1,3}\b[ \t]*[:;]?[ \t].*(?:%s|FileCheck)/im;
const FIRST_LINE_WITHOUT_COLON = /^(?:\xef\xbb\xbf)?([^\w\n]{0,80})RUN[ \t:;]+[a-z%]/;
const DIRECTIVE_LINE = /^[^\w\n]{0,20}(?!TODO|FIXME|NOTE|SPDX)[A-Z][A-Z\d_-]+: /m;
const NOT_A_COMMENT = /^[ \t]*(?:[\w`~]|"""|''')/m;

/** A quick test that lets most files go before anything is parsed, converted or loaded. */
export function mayBeTest(text: string, file = ''): boolean {
  if (isWrittenAsTest(text, file)) return true;
  const head = text.slice(0, HEAD_BYTES);
  if (/RUN|CHECK|FileCheck|R\0+U\0+N\0/.test(head) || BROKEN_RUN_LINE.test(head)) return true;
  return text.length <= MAX_TEST_BYTES && text.includes('RUN:');
}

/** Like `mayBeTest`, but a file that has only checks passes too. */
export function mayHaveChecks(text: string, file = ''): boolean {
  const head = text.slice(0, HEAD_BYTES);
  return mayBeTest(text, file) || DIRECTIVE_LINE.test(head) || (file.endsWith('.rs') && head.includes('revisions:'));
}

/** Whether the suffix alone makes a file a test, even with no RUN line. A `.c` or `.txt` file may well be a helper. */
function isWrittenAsTest(text: string, file: string): boolean {
  return text.length <= MAX_HANDWRITTEN_BYTES && TEST_SUFFIX.test(path.extname(file));
}

export function isTest(bytes: Bytes, test: Test): boolean {
  const file = test.pathInSuite.at(-1) ?? '';
  const suffix = path.extname(file);
  const head = bytes.slice(0, HEAD_BYTES);
  const broken = BROKEN_RUN_LINE.exec(head) ?? FIRST_LINE_WITHOUT_COLON.exec(head);
  if (isListed(test)) {
    return isWrittenAsTest(bytes, file) || bytes.includes('RUN:') || /\bCHECK(?:-\w+)?:/.test(head) || broken !== null;
  }
  for (const { 1: command = '', index } of bytes.includes('RUN:') ? bytes.matchAll(RUN_LINE) : []) {
    if (TEST_SUFFIX.test(suffix)) return true;
    const isInHeader = index < HEAD_BYTES && !NOT_A_COMMENT.test(bytes.slice(0, index));
    const isCommand = /%[\w{]|FileCheck/.test(command);
    if (index === 0 || (SOURCE_SUFFIX.test(suffix) ? isCommand || isInHeader : isCommand && isInHeader)) return true;
  }
  if (!broken) return false;
  const isComment = broken[1]!.trim() !== '';
  return TEST_SUFFIX.test(suffix) || (SOURCE_SUFFIX.test(suffix) && isComment && /\| *FileCheck|RUN/.test(broken[0]));
}

/** Whether its suite's config says that lit runs it. */
function isListed({ suite, config, pathInSuite }: Test): boolean {
  return (
    suite.configFile !== undefined &&
    config.suffixes.includes(path.extname(pathInSuite.at(-1) ?? '')) &&
    !pathInSuite.some((name) => config.excludes.includes(name))
  );
}

/** Files in `Inputs` serve other tests: their RUN lines may be wrong on purpose, and anything may read their checks. */
export function isInput({ suite, pathInSuite }: Test): boolean {
  return (suite.configFile ? pathInSuite : suite.sourceRoot.split(path.sep)).includes('Inputs');
}

/** Whether a file has a RUN line in UTF-16 or UTF-32, where lit cannot see it. */
export function hasWideRunLine(head: Bytes): boolean {
  return /R\0{1,3}U\0{1,3}N\0{1,3}:\0/.test(head) && /^(?:\xff\xfe|\xfe\xff|\0{0,3}[\t-~]\0)/.test(head);
}
