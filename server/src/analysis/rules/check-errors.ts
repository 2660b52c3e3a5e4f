// What FileCheck rejects before it matches anything.
import type { CheckError, CheckErrorKind } from '../../filecheck/syntax/errors';
import type { Directive } from '../../filecheck/syntax/tree';
import { decodeUtf8, encodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import { directiveAt, mustPass } from '../model/lookup';
import type { FileCheckCall, Reading, TestModel } from '../model/model';
import { attributeAt, literalFixes } from './attributes';
import { type Finding, type Fix, insertAt, quote, replaceWith, sentence } from './finding';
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

export function checkErrors(model: TestModel): Finding[] {
  const inReadings = model.readings.flatMap((reading) => {
    if (reading.merged) return reading === model.readings.at(-1) ? pastBudget(reading) : [];
    if (reading.calls.every(({ mayFail }) => mayFail)) return [];
    const calls = reading.calls.filter(mustPass);
    return reading.checks.errors.flatMap((error) => {
      if (!error.span || error.origin) return calls.flatMap((call) => optionErrors(error, call));
      const dependsOnOptions = error.kind === 'no-previous-match';
      return dependsOnOptions && calls.length === 0 ? [] : directiveError(error, error.span, reading, model);
    });
  });
  return [...model.calls.filter(mustPass).flatMap(argumentErrors), ...inReadings];
}

function pastBudget({ calls }: Reading): Finding {
  const message = 'The RUN lines read so many directives that the last FileCheck calls are not searched for errors.';
  return { code: 'too-large', span: calls[0]!.span, message };
}

function argumentErrors({ parsed, words, line, span: callSpan }: FileCheckCall): Finding[] {
  if (line.errors.length > 0 || line.text.bytes.endsWith('\\')) return [];
  const code = 'bad-filecheck-option';
  const findings = parsed.errors.map(({ index, message, suggestion }): Finding => {
    const word = words[index];
    const exact = word && line.text.exactSourceOf(word.span);
    return {
      code,
      span: word ? line.text.sourceOf(word.span) : callSpan,
      message: sentence(message.replace(/ +Try: .*|\n.*/, '')) + (suggestion ? ` Did you mean '${suggestion}'?` : ''),
      fixes: exact && suggestion ? [replaceWith(exact, encodeUtf8(suggestion), false)] : [],
    };
  });
  if (findings.length > 0 || parsed.checkFile !== undefined || parsed.request || parsed.report.dump === 'help')
    return findings;
  const fixes = [{ title: "Insert '%s'", edits: [insertAt(callSpan.end, ' %s')], safe: false }];
  return [{ code, span: callSpan, message: 'FileCheck is given no file to read checks from.', fixes }];
}

function optionErrors(error: CheckError, call: FileCheckCall): Finding[] {
  if (error.kind === 'unused-prefix') return (error.prefixes ?? []).map((prefix) => unusedPrefix(prefix, call));
  const prefix = call.prefixes.findLast(({ text }) => error.message.endsWith(`'${text}'`));
  const option = error.origin?.name === 'command line' ? 'implicit-check-not' : 'D';
  const uses = error.kind === 'invalid-prefix' ? [] : call.parsed.uses.filter(({ name }) => name === option);
  const word = uses.length === 1 ? call.words[uses[0]!.index] : undefined;
  const span = prefix?.span ?? (word ? call.line.text.sourceOf(word.span) : call.span);
  // FileCheck prints an error in an --implicit-check-not, and goes on.
  const quiet = option === 'implicit-check-not';
  return [{ code: 'bad-filecheck-option', span, message: sentence(decodeUtf8(error.message)), quiet }];
}

function unusedPrefix(prefix: string, { prefixes, span, line }: FileCheckCall): Finding {
  const index = prefixes.findIndex(({ text }) => text === prefix);
  const named = prefixes[index];
  const message = `No directive has the prefix ${quote(prefix)}, so FileCheck rejects the test.`;
  const finding: Finding = { code: 'unused-prefix', span: named?.span ?? span, message };
  const neighbour = [prefixes[index + 1], prefixes[index - 1]].find(
    (other) =>
      named?.exact &&
      other?.exact &&
      (other.span.start === named.span.end + 1 || other.span.end === named.span.start - 1),
  );
  if (!named || !neighbour || line.problems.length > 0) return finding;
  const removed =
    neighbour.span.start > named.span.start
      ? { start: named.span.start, end: neighbour.span.start }
      : { start: neighbour.span.end, end: named.span.end };
  return { ...finding, fixes: [replaceWith(removed, '', false, `Remove ${quote(prefix)}`)] };
}

function directiveError(error: CheckError, span: Span, reading: Reading, model: TestModel): Finding {
  const directive = directiveAt(reading, span.start);
  const code = CODES[error.kind];
  const attribute = directive && code === 'bad-variable' && attributeAt(span.start, directive, model);
  if (attribute) return attribute;
  const shown = span.start < span.end ? span : { start: span.start - 1, end: span.end + 1 };
  const fixes = fixesFor(error, span, directive, model);
  return { code, span: shown, message: sentence(decodeUtf8(error.message)), fixes };
}

function fixesFor({ kind }: CheckError, span: Span, directive: Directive | undefined, model: TestModel): Fix[] {
  const written = model.source.bytes.slice(span.start, span.end);
  if (kind === 'misspelled-directive') {
    return [replaceWith(span, written.replace(/_(?=(?:NEXT|SAME|EMPTY|NOT|DAG|LABEL|COUNT-\d+)\b[^_]*$)/, '-'), true)];
  }
  if (kind === 'unsupported-not') {
    return [replaceWith(span, written.replace(/-\w+-\w+:$/, '-NOT:'), false)];
  }
  if (kind === 'invalid-count' && /-COUNT-[1-9]\d{0,8}$/.test(written)) {
    const gap = /^[ \t]*[:;]/.exec(model.source.bytes.slice(span.end, span.end + 20))?.[0] ?? '';
    return [replaceWith({ start: span.start, end: span.end + gap.length }, `${written}:`, true)];
  }
  if (!directive) return [];
  const plain = `${directive.prefix}${directive.literal ? '{LITERAL}' : ''}:`;
  if (kind === 'no-previous-match') return directive.kind === 'empty' ? [] : [replaceWith(span, plain, false)];
  if (kind === 'variable-in-label') return [replaceWith(span, plain, false), ...literalFixes(directive, false)];
  const closer = kind === 'unclosed-regex' ? '}}' : kind === 'unclosed-block' ? ']]' : undefined;
  const missing = closer?.slice(Number(written.endsWith(closer[0]!)));
  const closing = missing
    ? [{ title: `Close it with '${closer}'`, edits: [insertAt(span.end, missing)], safe: false }]
    : [];
  return /^bad-(?:regex|variable)$/.test(CODES[kind]) ? [...closing, ...literalFixes(directive, false)] : [];
}
