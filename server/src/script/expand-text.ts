import { UserError } from '../base/errors';
import { encodeUtf8 } from '../text/bytes';
import type { Span } from '../text/span';
import { evaluate, type Expression, parseExpression } from './boolean-expression';
import type { ScriptContext } from './context';
import { litHas } from './dialect';
import type { Problem } from './errors';
import { type Edit, MappedText } from './mapped-text';
import { PythonOnlyRegex } from './python-regex';
import { repr, SPACE } from './python-text';
import type { Substitution } from './substitution';
import type { SubstitutionTable } from './substitution-table';

/** What a line is expanded with. */
export interface Scope {
  context: ScriptContext;
  table: SubstitutionTable;
  /** Picks the branch of each `%if`, in place of the context's features. */
  decide?: (condition: Expression) => boolean;
}

/** One replacement that was made. */
export interface SubstitutionUse {
  substitution: Substitution;
  /** The text that it replaced, in a RUN or DEFINE line. Absent where that text came from the config. */
  span?: Span;
}

export interface Expansion {
  /** Trimmed. After a problem, it is expanded as far as that could be done. */
  text: MappedText;
  /** The white space that lit keeps before the command, which can show in a trace. */
  indent: string;
  uses: SubstitutionUse[];
  /** The condition of each `%if`, taken or not. */
  conditions: Expression[];
  problems: Problem[];
}

const MAX_LINE_BYTES = 16 * 2 ** 20;
const MAX_REPLACEMENTS = 100_000;

/** Hides a `%%` from the substitutions. It is a code point that Unicode keeps out of text. */
const HIDDEN_PERCENT = encodeUtf8('\uffff');
/** lit puts a `%dbg(...) ` label before a line that it expands, so a pattern's `^` never matches at the command. */
const LABEL_END = ') ';

export function expandText(text: MappedText, scope: Scope): Expansion {
  const start = text.sourceOf().start;
  const expansion: Expansion = {
    text: MappedText.join([MappedText.standIn(LABEL_END, { start, end: start }), text]),
    indent: '',
    uses: [],
    conditions: [],
    problems: [],
  };
  const limit = scope.context.recursiveExpansionLimit;
  for (let repeats = 0; ; repeats++) {
    const before = expansion.text.bytes;
    expandOnce(expansion, scope, text);
    if (limit === undefined || expansion.problems.length > 0 || expansion.text.bytes === before) break;
    if (repeats >= limit) {
      const message = `Recursive substitution of '${text.trim()}' did not complete in the provided recursion limit (${limit})`;
      expansion.problems.push({ kind: 'recursion-limit', message, span: text.trim().sourceOf() });
      break;
    }
  }
  const revealed = replaceAll(expansion.text, HIDDEN_PERCENT, '%');
  const command = revealed.slice(revealed.bytes.startsWith(')') ? 1 : 0);
  expansion.indent = /^[ \t]*/.exec(command.bytes)![0];
  expansion.text = command.trim();
  return expansion;
}

function expandOnce(expansion: Expansion, scope: Scope, original: MappedText): void {
  const { litVersion, features } = scope.context;
  expansion.text = hidePercents(expansion.text);
  if (litHas(litVersion, 'conditionals')) {
    const { text, problem } = chooseBranches(expansion.text, (condition) => {
      expansion.conditions.push(condition);
      return scope.decide ? scope.decide(condition) : evaluate(condition, features);
    });
    expansion.text = hidePercents(text);
    if (problem) expansion.problems.push(problem);
  }
  const { table } = scope;
  for (let index = 0; index < table.length; index++) {
    const substitution = table[index]!;
    if (!expansion.text.bytes.includes(substitution.required)) continue;
    const problem = apply(substitution, expansion);
    if (problem) expansion.problems.push({ ...problem, span: original.trim().sourceOf() });
    if (problem?.kind === 'too-large') return;
  }
  expansion.text = expansion.text.trimEnd();
  const isRefused = litHas(litVersion, 'noPercentT') && !litHas(litVersion, 'percentTIsText');
  if (!isRefused || !expansion.text.bytes.includes('%T')) return;
  for (const edit of occurrences(expansion.text, '%T', '')) {
    const message = '%T is no longer supported. Please create directories with names based on %t.';
    expansion.problems.push({ kind: 'removed-percent-t', message, span: expansion.text.sourceOf(edit) });
  }
}

function apply(substitution: Substitution, expansion: Expansion): Omit<Problem, 'span'> | undefined {
  const { text, uses } = expansion;
  let edits: readonly Edit[];
  try {
    edits = substitution.editsIn(text.bytes);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const subject = `The config's substitution ${repr(substitution.pattern)}`;
    return error instanceof PythonOnlyRegex
      ? { kind: 'python-only-regex', message: `${subject} needs the suite's own lit: ${error.message}` }
      : { kind: 'bad-substitution', message: `${subject} is malformed: ${error.message}` };
  }
  if (edits.length === 0) return undefined;
  const sizeOf = ({ text }: Edit): number => (typeof text === 'string' ? text : text.bytes).length;
  const size = edits.reduce((sum, edit) => sum + sizeOf(edit), text.bytes.length);
  if (size > MAX_LINE_BYTES || uses.length + edits.length > MAX_REPLACEMENTS) {
    const limits = `${MAX_LINE_BYTES / 2 ** 20} MB or ${MAX_REPLACEMENTS} replacements`;
    return { kind: 'too-large', message: `Substituting ${repr(substitution.pattern)} takes the line past ${limits}` };
  }
  for (const edit of edits) uses.push({ substitution, span: text.exactSourceOf(edit) });
  expansion.text = hidePercents(text.edit(edits));
  return undefined;
}

function hidePercents(text: MappedText): MappedText {
  return replaceAll(text, '%%', HIDDEN_PERCENT);
}

function replaceAll(text: MappedText, from: string, to: string): MappedText {
  return text.bytes.includes(from) ? text.edit(occurrences(text, from, to)) : text;
}

function occurrences({ bytes }: MappedText, from: string, to: string): Edit[] {
  return [...bytes.matchAll(new RegExp(from, 'g'))].map(({ index }) => ({
    start: index,
    end: index + from.length,
    text: to,
  }));
}

const MAX_NESTING = 200;
const ELSE = new RegExp(`${SPACE}*%else${SPACE}*(%\\{)?`, 'y');

interface OpenBranch {
  keyword: '%if' | '%else';
  /** Where its keyword is. */
  start: number;
  taken: boolean;
}

/** Replaces each `%if COND %{ A %} %else %{ B %}` by the branch that `decide` picks. */
function chooseBranches(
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
