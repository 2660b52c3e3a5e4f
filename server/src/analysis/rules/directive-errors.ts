// What FileCheck rejects in the directives, before it matches anything.
import type { CheckError, CheckErrorKind } from '../../filecheck/syntax/errors';
import type { Directive } from '../../filecheck/syntax/tree';
import { decodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import { directiveAt, isNewerFileCheck, mustAcceptPatterns, mustPass } from '../model/lookup';
import type { CheckSet, TestModel } from '../model/model';
import { FOLLOWED_RELEASE } from '../model/suite-info';
import { attributeAt, literalFixes } from './attributes';
import { type Finding, type Fix, insertAt, replaceWith, sentence } from './finding';
import type { RuleCode } from './table';

const CODES: Record<CheckErrorKind, RuleCode> = {
  'invalid-prefix': 'bad-filecheck-option',
  'invalid-define': 'bad-filecheck-option',
  'unused-prefix': 'unused-prefix',
  'misspelled-directive': 'bad-directive',
  'unsupported-not': 'bad-directive',
  'invalid-count': 'bad-directive',
  'empty-pattern': 'bad-directive',
  'unexpected-pattern': 'bad-directive',
  'no-previous-match': 'no-previous-match',
  'variable-in-label': 'bad-variable',
  'unclosed-regex': 'bad-regex',
  'invalid-regex': 'bad-regex',
  'unclosed-block': 'bad-variable',
  'unbalanced-bracket': 'bad-variable',
  'invalid-variable': 'bad-variable',
  'variable-clash': 'bad-variable',
  'too-many-back-references': 'bad-variable',
  'same-line-use': 'bad-numeric-expression',
  'invalid-format': 'bad-numeric-expression',
  'format-conflict': 'bad-numeric-expression',
  'invalid-expression': 'bad-numeric-expression',
  limit: 'too-large',
};

export function directiveErrors(model: TestModel): Finding[] {
  const { checkSets } = model;
  const findings = checkSets.flatMap((checkSet) => {
    if (checkSet.merged || checkSet.calls.every(({ mayFail }) => mayFail)) return [];
    if (!checkSet.calls.some(mustAcceptPatterns)) return skippedByPython(checkSet, model);
    // A prefix that we cannot see may have the previous match.
    const knowsPrefixes = checkSet.calls.some(mustPass);
    return checkSet.checks.errors.flatMap((error) => {
      if (!error.span || error.origin || (error.kind === 'no-previous-match' && !knowsPrefixes)) return [];
      const finding = directiveError(error, error.span, checkSet, model);
      if (!mayBeNewSyntax(error) || !checkSet.calls.every((call) => isNewerFileCheck(call, model))) return finding;
      const message = `${finding.message} That holds for FileCheck ${FOLLOWED_RELEASE}: the suite's own may accept it.`;
      return { ...finding, message, quiet: true };
    });
  });
  const skipped = checkSets.find(({ merged }) => merged)?.calls.find(({ test }) => !test);
  const message = 'The RUN lines read so many directives that the last FileCheck calls are not searched for errors.';
  return skipped ? [...findings, { code: 'too-large', span: skipped.span, message }] : findings;
}

/** Whether an error is a limit that a later release may lift, rather than a slip. */
function mayBeNewSyntax({ kind, message }: CheckError): boolean {
  const limits: CheckErrorKind[] = [
    'unsupported-not',
    'invalid-count',
    'variable-in-label',
    'too-many-back-references',
    'same-line-use',
    'invalid-format',
    'format-conflict',
  ];
  return limits.includes(kind) || /undefined function|unsupported operation|invalid pseudo/.test(message);
}

/** Python's filecheck has its own patterns. But it has no `CHECK_NEXT:` either, and skips that silently. */
function skippedByPython({ checks }: CheckSet, model: TestModel): Finding[] {
  return checks.errors.flatMap((error) => {
    if (error.kind !== 'misspelled-directive' || !error.span) return [];
    const message = 'filecheck skips this line: a hyphen must join the suffix to the prefix.';
    return { code: 'misspelled-directive', span: error.span, message, fixes: keywordFixes(error, error.span, model) };
  });
}

function directiveError(error: CheckError, span: Span, checkSet: CheckSet, model: TestModel): Finding {
  const directive = directiveAt(checkSet, span.start);
  const code = CODES[error.kind];
  const attribute = directive && code === 'bad-variable' && attributeAt(span.start, directive, model);
  if (attribute) return attribute;
  const shown = span.start < span.end ? span : { start: span.start - 1, end: span.end + 1 };
  const fixes = directive ? directiveFixes(error, span, directive, model) : keywordFixes(error, span, model);
  return { code, span: shown, message: sentence(decodeUtf8(error.message)), fixes };
}

/** For a keyword that FileCheck could not read. */
function keywordFixes({ kind }: CheckError, span: Span, { source }: TestModel): Fix[] {
  const written = source.bytes.slice(span.start, span.end);
  if (kind === 'misspelled-directive') return [replaceWith(span, written.replace(/_(?=[^_]*$)/, '-'), true)];
  if (kind === 'unsupported-not') return [replaceWith(span, written.replace(/-\w+-\w+:$/, '-NOT:'), false)];
  if (!/-COUNT-[1-9]\d{0,8}$/.test(written)) return [];
  const wrongColon = /^[ \t]*[:;]/.exec(source.bytes.slice(span.end, span.end + 20))?.[0] ?? '';
  return [replaceWith({ start: span.start, end: span.end + wrongColon.length }, `${written}:`, true)];
}

function directiveFixes({ kind }: CheckError, span: Span, directive: Directive, { source }: TestModel): Fix[] {
  const plain = replaceWith(span, `${directive.prefix}${directive.literal ? '{LITERAL}' : ''}:`, false);
  const literal = /^bad-(?:regex|variable)$/.test(CODES[kind]) ? literalFixes(directive, false) : [];
  if (kind === 'variable-in-label' || (kind === 'no-previous-match' && directive.kind !== 'empty'))
    return [plain, ...literal];
  const closer = kind === 'unclosed-regex' ? '}}' : kind === 'unclosed-block' ? ']]' : undefined;
  if (!closer) return literal;
  const missing = source.bytes[span.end - 1] === closer[0] ? closer.slice(1) : closer;
  return [{ title: `Close it with '${closer}'`, edits: [insertAt(span.end, missing)], certain: false }, ...literal];
}
