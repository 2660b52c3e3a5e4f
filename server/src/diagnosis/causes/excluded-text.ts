// A -NOT that fails on text which says nothing of the tool: the test's own path, or the random name of a temporary file.
import { encodeUtf8 } from '../../text/bytes';
import { lineAround } from '../../text/lines';
import type { Span } from '../../text/span';
import type { Matching } from '../match/matching';
import { type GroupName, quote } from '../wording';

/** The random letters in the names that lit, Clang, GCC, mktemp and Python make. */
const RANDOM_NAME =
  /lit-tmp-\w+|(?<=[/\\][\w.+-]{0,80}-)[\da-f]{6}(?=\.\w)|(?<=[/\\]cc)[A-Za-z\d]{6}(?=\.\w)|(?<=[/\\]tmp\.)\w{10}\b|(?<=[/\\]tmp)[a-z\d_]{8}\b/g;
const QUOTE_LENGTH = 40;

/** `found` is the forbidden match. `paths` are the test's own file and folders. */
export function whyExcludedByChance(
  found: Span,
  matching: Matching,
  paths: string[],
): { sentence: string; group: GroupName } | undefined {
  const line = lineAround(matching.input, found.start);
  const text = matching.input.slice(line.start, line.end);
  const [start, end] = [found.start - line.start, found.end - line.start];
  const subject = matching.quote(found, QUOTE_LENGTH);
  const isInOwnPath = paths.map(encodeUtf8).some((own) => {
    const at = text.lastIndexOf(own, start);
    return at >= 0 && end <= at + own.length;
  });
  if (isInOwnPath) {
    return {
      sentence: `${subject} is only in the test's own path: pass the file as \`< %s\`, or make the pattern longer`,
      group: { key: 'not in path', title: "A -NOT matches in the test's own path" },
    };
  }
  const random = [...text.matchAll(RANDOM_NAME)].find(
    ({ 0: name, index }) => index <= start && start < index + name.length,
  );
  return (
    random && {
      sentence: `${subject} starts in ${quote(random[0])}, a temporary name that differs from run to run: make the pattern longer`,
      group: { key: 'not in temporary name', title: 'A -NOT matches in a temporary name' },
    }
  );
}
