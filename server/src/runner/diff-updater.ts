import fs from 'node:fs';
import path from 'node:path';
import { writeFileAtomically } from '../base/atomic-write';
import { reasonOf, UserError } from '../base/errors';
import { resolvedPath } from '../base/paths';
import { chooseAsLit, type Operand, splitParts } from '../diagnosis/repair/expected-file-choice';
import { fromBuffer, toBuffer } from '../text/bytes';
import type { StageRecord } from './result';

/** If a failed command is `diff` of two files, makes the expected one equal to the other, and says what it did. */
export function updateFromDiff(failed: StageRecord, stages: StageRecord[], testFile: string): string | undefined {
  const [command, ...names] = operandsOf(failed);
  if (command !== 'diff' || names.length !== 2) return undefined;
  const text = fromBuffer(fs.readFileSync(testFile));
  const parts = splitParts(text, stages, testFile, resolvedPath);
  const sides = names.map((name): Operand => {
    const file = resolvedPath(path.resolve(failed.cwd, name));
    return { name, file, part: parts.get(file) };
  });
  const expected = chooseAsLit(sides);
  if (!expected) return `update-diff-test: could not deduce source and target from ${names[0]} and ${names[1]}`;

  const actual = sides.find((side) => side !== expected)!;
  const content = fs.readFileSync(actual.file);
  if (!expected.part) {
    rewrite(expected.file, content);
    return `update-diff-test: copied ${actual.name} to ${expected.name}`;
  }
  const [before, after] = [text.slice(0, expected.part.start), text.slice(expected.part.end)];
  // A heading must keep a line to itself.
  const ended = (lines: string): string => (lines === '' || lines.endsWith('\n') ? lines : `${lines}\n`);
  const updated = ended(before) + (after ? ended(fromBuffer(content)) : fromBuffer(content)) + after;
  rewrite(testFile, toBuffer(updated));
  return `update-diff-test: copied ${actual.name} to slice in ${testFile}`;
}

function rewrite(file: string, content: Uint8Array): void {
  try {
    writeFileAtomically(file, content);
  } catch (error) {
    throw new UserError(`cannot write ${file}, which is left as it was: ${reasonOf(error)}`);
  }
}

function operandsOf({ args }: StageRecord): string[] {
  return args.filter((arg) => !arg.startsWith('-'));
}
