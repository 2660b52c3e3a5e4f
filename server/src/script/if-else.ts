import { type Expression, parseExpression } from './boolean-expression';
import type { Problem } from './errors';
import type { Edit, MappedText } from './mapped-text';
import { SPACE } from './python-text';

const MAX_NESTING = 200;
const ELSE = new RegExp(`${SPACE}*%else${SPACE}*(%\\{)?`, 'y');

interface OpenBranch {
  keyword: '%if' | '%else';
  /** Where its keyword is. */
  start: number;
  taken: boolean;
}

/** Replaces each `%if COND %{ A %} %else %{ B %}` by the branch that `decide` picks. */
export function chooseBranches(
  text: MappedText,
  decide: (condition: Expression) => boolean,
): { text: MappedText; problem?: Problem } {
  const { bytes } = text;
  if (!bytes.includes('%if ')) return { text };
  const open: OpenBranch[] = [];
  const cuts: Edit[] = [];
  const isLive = (): boolean => open.every(({ taken }) => taken);
  const fail = (message: string, start: number, keyword: string): ReturnType<typeof chooseBranches> => ({
    text,
    problem: { kind: 'bad-conditional', message, span: text.sourceOf({ start, end: start + keyword.length }) },
  });

  const marks = /%if |%\}/g;
  for (let mark; (mark = marks.exec(bytes));) {
    const start = isLive() ? mark.index : cuts.pop()!.start;
    if (mark[0] === '%if ') {
      const brace = bytes.indexOf('%{', marks.lastIndex);
      if (brace < 0) return fail("'%{' is missing for %if substitution", mark.index, '%if');
      if (open.length >= MAX_NESTING) return fail(`%if is nested more than ${MAX_NESTING} deep`, mark.index, '%if');
      const { expression, problem } = parseExpression(text.slice(marks.lastIndex, brace));
      if (!expression) return { text, problem };
      open.push({ keyword: '%if', start: mark.index, taken: decide(expression) });
      marks.lastIndex = brace + 2;
    } else {
      const closed = open.pop();
      if (!closed) continue;
      ELSE.lastIndex = marks.lastIndex;
      const otherwise = closed.keyword === '%if' ? ELSE.exec(bytes) : null;
      if (otherwise) {
        const keywordStart = bytes.indexOf('%else', marks.lastIndex);
        if (!otherwise[1]) return fail("'%{' is missing for %else substitution", keywordStart, '%else');
        open.push({ keyword: '%else', start: keywordStart, taken: !closed.taken });
        marks.lastIndex = ELSE.lastIndex;
      }
    }
    cuts.push({ start, end: marks.lastIndex, text: '' });
  }
  const unclosed = open.at(-1);
  if (unclosed) return fail(`'%}' is missing for ${unclosed.keyword} substitution`, unclosed.start, unclosed.keyword);
  return { text: text.edit(cuts) };
}
