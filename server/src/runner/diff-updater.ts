import fs from 'node:fs';
import path from 'node:path';
import { writeFileAtomically } from '../base/atomic-write';
import { messageOf, UserError } from '../base/errors';
import { realPathOf } from '../suite/files';
import { decodeUtf8, fromBuffer, toBuffer } from '../text/bytes';
import type { Span } from '../text/span';
import type { StageRecord } from './result';

/** One of the two files that were compared. `part` is its place in the test, if split-file made it from there. */
interface Side {
  name: string;
  file: string;
  part?: Span;
}

/** Signs that a file is the expected one, strongest first. The first that holds for exactly one side decides. */
const SIGNS: ((side: Side) => boolean)[] = [
  ({ part }) => part !== undefined,
  ({ name }) => name.endsWith('.expected'),
  ({ name }) => !name.includes('.tmp'),
];

const PART_HEADING = /^(?:\/\/|[^\n])--- (.*?)[ \t\r]*(?:\n|$(?![^]))/gm;

/** If a failed command is `diff` of two files, makes the expected one equal to the other, and says what it did. */
export function updateFromDiff(failed: StageRecord, stages: StageRecord[], testFile: string): string | undefined {
  const [command, ...names] = operandsOf(failed);
  if (command !== 'diff' || names.length !== 2) return undefined;
  const text = fromBuffer(fs.readFileSync(testFile));
  const parts = splitParts(text, stages, testFile);
  const sides = names.map((name): Side => {
    const file = fileNamed(failed, name);
    return { name, file, part: parts.get(file) };
  });
  const sign = SIGNS.find((holds) => sides.filter(holds).length === 1);
  if (!sign) return `update-diff-test: could not deduce source and target from ${names[0]} and ${names[1]}`;

  const expected = sides.find(sign)!;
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
    throw new UserError(`cannot write ${file}, which is left as it was: ${messageOf(error).split(',')[0]}`);
  }
}

/** The files that split-file has made from the test itself, with their places in its text. */
function splitParts(text: string, stages: StageRecord[], testFile: string): Map<string, Span> {
  const parts = new Map<string, Span>();
  const headings = [...text.matchAll(PART_HEADING)];
  for (const stage of stages) {
    const [command = '', input = '', folder] = operandsOf(stage);
    if (path.parse(command).name !== 'split-file' || !folder || fileNamed(stage, input) !== realPathOf(testFile))
      continue;
    headings.forEach((heading, index) => {
      const span = { start: heading.index + heading[0].length, end: headings[index + 1]?.index ?? text.length };
      parts.set(fileNamed(stage, path.join(folder, decodeUtf8(heading[1]!))), span);
    });
  }
  return parts;
}

function operandsOf({ args }: StageRecord): string[] {
  return args.filter((arg) => !arg.startsWith('-'));
}

function fileNamed({ cwd }: StageRecord, name: string): string {
  return realPathOf(path.resolve(cwd, name));
}
