// Rust's tests have checks and no RUN lines: their runner, compiletest, calls FileCheck once for each revision.
import path from 'node:path';
import type { Bytes } from '../../text/bytes';
import { countNewlines } from '../../text/lines';

/** The suites whose output compiletest gives to FileCheck. */
const CHECKED_SUITE = /[\\/]tests?[\\/](?:codegen(?:-llvm)?|assembly(?:-llvm)?|mir-opt)[\\/]/;
/** The groups are the revisions that it is for, its name and its value. Before 2024, it had no `@`. */
const HEADER = /^[ \t]*\/\/@?[ \t]*(?:\[([\w, -]+)\])?[ \t]*(revisions|filecheck-flags):(.*)/gm;
const NEW_STYLE_HEADER = /^\/\/@[ \t]*(?:\[.*\][ \t]*)?(?:revisions|(?:compile|filecheck)-flags|assembly-output):/m;
const CHECK = /^[ \t]*\/\/[ \t]*CHECK[\w-]*:/m;
/** Until 2024, compiletest gave every test one of these prefixes. */
const FORMER_PREFIXES = ['MSVC', 'NONMSVC'];

/**
 * For one of Rust's tests that FileCheck checks: a lit script that makes the same calls, on the line that names the
 * revisions. With it, the test can be analysed as a file of checks that the script reads.
 */
export function scriptForRustTest(file: string, bytes: Bytes): Bytes | undefined {
  if (!isCheckedRustTest(file, bytes)) return undefined;
  const headers = [...bytes.matchAll(HEADER)].map(({ 1: scope, 2: name, 3: value = '', index }) => ({
    scope: scope?.split(',').map((revision) => revision.trim()),
    name,
    value: value.trim(),
    index,
  }));
  const declarations = headers.filter(({ name }) => name === 'revisions');
  const revisions = declarations.flatMap(({ value }) => value.match(/[\w-]+/g) ?? []);
  const former = FORMER_PREFIXES.filter((prefix) => new RegExp(String.raw`//\s*${prefix}[:-]`).test(bytes));
  const calls = (revisions.length > 0 ? revisions : ['CHECK']).map((revision) => {
    const flags = headers
      .filter(({ name, scope }) => name === 'filecheck-flags' && (scope?.includes(revision) ?? true))
      .flatMap(({ value }) => value.split(/\s+/).filter(Boolean));
    const named = flags.flatMap((flag) => flag.split(/[=,]/));
    const prefixes = new Set(['CHECK', revision, ...former.filter((prefix) => !named.includes(prefix))]);
    const options = [`--check-prefixes=${[...prefixes].join()}`, '--allow-unused-prefixes', ...flags.map(asWord)];
    return `FileCheck %s ${options.join(' ')}`;
  });
  const line = countNewlines(bytes, 0, declarations[0]?.index ?? 0);
  return `${'\n'.repeat(line)}RUN: ${calls.join(' && ')}\n`;
}

function isCheckedRustTest(file: string, bytes: Bytes): boolean {
  if (path.extname(file) !== '.rs' || path.basename(path.dirname(file)) === 'auxiliary') return false;
  if (/^\/\/@? *skip-filecheck/m.test(bytes)) return false;
  return CHECKED_SUITE.test(file) || (NEW_STYLE_HEADER.test(bytes) && CHECK.test(bytes));
}

/** compiletest splits flags at spaces, and passes them on with no shell. */
function asWord(flag: Bytes): Bytes {
  return /^[\w=,.-]+$/.test(flag) ? flag : `'${flag.replaceAll('%', '%%').replaceAll("'", `'"'"'`)}'`;
}
