// lit keywords that were not meant, and that lit sees all the same.
import { findKeywordLines } from '../../script/keyword-lines';
import type { KeywordLine } from '../../script/script';
import { directiveAt } from '../model/lookup';
import type { TestModel } from '../model/model';
import { type Finding, type Fix, quote, replaceWith } from './finding';

/** A keyword may follow code, if a comment starts between them. */
const COMMENT_START = /(?:^|\/\/|\/\*|[;#@!]|(?<![\w-])--|^\s*(?:dnl|REM|rem|[cC])\s)[^\w'"`]*$/;
const MAX_CONTEXT = 200;

export function accidentalKeywords(model: TestModel): Finding[] {
  const { source, script, checkSets } = model;
  return script.keywordLines.flatMap((line) => {
    const { keyword, keywordSpan: span } = line;
    const lineStart = source.lineSpan(source.lineAt(span.start)).start;
    const before = source.bytes.slice(Math.max(lineStart, span.start - MAX_CONTEXT), span.start);
    const mayBeInCheck = /\w/.test(before);
    const directive = mayBeInCheck
      ? checkSets.map((checkSet) => directiveAt(checkSet, span.start)).find(Boolean)
      : undefined;
    if (!mayBeInCheck || (!directive && COMMENT_START.test(before))) return [];
    const isEscapable = directive && !directive.literal && span.start >= directive.keyword.end;
    const effect = keyword === 'END' ? 'reads no RUN line after it' : 'acts on the rest of the line';
    return {
      code: 'accidental-keyword',
      span,
      message: `lit sees its keyword ${quote(source.textOf(span))} anywhere on a line, even here, and ${effect}.`,
      quiet: keyword === 'END' && !hidesKeywords(line, model),
      fixes: isEscapable ? [escapeInPattern(line)] : [],
    };
  });
}

function hidesKeywords({ body }: KeywordLine, { source, context }: TestModel): boolean {
  return findKeywordLines(source.bytes.slice(body.end).replaceAll('END.', ''), context.litVersion).length > 0;
}

function escapeInPattern({ keyword, keywordSpan: { end } }: KeywordLine): Fix {
  const regex = keyword === 'END' ? String.raw`{{\.}}` : '{{:}}';
  return replaceWith({ start: end - 1, end }, regex, true, `Hide it from lit with ${regex}`);
}
