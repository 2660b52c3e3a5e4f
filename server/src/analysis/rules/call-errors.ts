// What FileCheck rejects in its command line.
import type { ArgumentError } from '../../filecheck/command-line/option-uses';
import type { CheckError } from '../../filecheck/syntax/errors';
import type { CheckFile } from '../../filecheck/syntax/tree';
import { type Bytes, decodeUtf8, encodeUtf8, isAscii } from '../../text/bytes';
import type { Span } from '../../text/span';
import { checkFilesOf } from '../model/analyze';
import { implicitNotSpan, isNewerFileCheck, mustPass } from '../model/lookup';
import type { FileCheckCall, NameInOption, TestModel } from '../model/model';
import { FOLLOWED_RELEASE, unevaluatedConfigs } from '../model/suite-info';
import { isNearMiss } from '../spelling';
import { type Finding, insertAt, quote, replaceWith, sentence } from './finding';

const code = 'bad-filecheck-option';
/** What FileCheck is known to have gained since the release that we follow. */
const NEWER_OPTION = /^--?(?:dump-input-label-width\b|check-prefix\b)/;

export function callErrors(model: TestModel): Finding[] {
  const checkSets = [model, ...checkFilesOf(model)].flatMap((file) => file.checkSets);
  const inValues = checkSets.flatMap(({ checks, calls, merged }) => {
    const errors = merged ? [] : checks.errors.filter(({ span, origin }) => !span || origin);
    return calls.filter(mustPass).flatMap((call) => errors.flatMap((error) => valueErrors(error, checks, call)));
  });
  return [...model.calls.filter(mustPass).flatMap((call) => argumentErrors(call, model)), ...inValues];
}

function argumentErrors(call: FileCheckCall, model: TestModel): Finding[] {
  const { parsed, words, line, span } = call;
  if (line.errors.length > 0 || line.text.bytes.endsWith('\\')) return [];
  const onlyPrints = parsed.request !== undefined || parsed.report.dump === 'help';
  if (parsed.errors.length === 0 && parsed.checkFile === undefined && !onlyPrints) {
    const fixes = [{ title: "Insert '%s'", edits: [insertAt(span.end, ' %s')], certain: false }];
    return [{ code, span, message: 'FileCheck is given no file to read checks from.', fixes }];
  }
  // What looks like a second file may be the value of an unknown option.
  const hasUnknown = parsed.errors.some(({ kind }) => kind === 'unknown-option');
  const errors = [
    ...parsed.errors.filter(({ kind }) => kind !== 'extra-argument' || !hasUnknown),
    ...listsInPrefix(call),
  ];
  return errors.flatMap(({ kind, index, message, suggestion }) => {
    const word = words[index];
    const exact = word && line.text.exactSourceOf(word.span);
    const finding: Finding = {
      code,
      span: word ? line.text.sourceOf(word.span) : span,
      message: sentence(message.replace(/ +Try: .*|\n.*/, '')) + (suggestion ? ` Did you mean '${suggestion}'?` : ''),
      fixes: exact && suggestion ? [replaceWith(exact, encodeUtf8(suggestion), false)] : [],
    };
    const nameOf = (option = ''): string => option.replace(/^-+|=.*/g, '');
    const isKnownAsNewer = NEWER_OPTION.test(word?.text ?? '') && kind !== 'missing-value';
    const isTypo = isNearMiss(nameOf(word?.text), nameOf(suggestion)) || !isAscii(word?.text ?? '');
    const mayBeNewer =
      isKnownAsNewer || (kind === 'unknown-option' && !isTypo) || /Cannot find option named/.test(message);
    if (!mayBeNewer || !(isNewerFileCheck(call, model) || unevaluatedConfigs(model) !== '')) return finding;
    if (isKnownAsNewer && model.configured) return [];
    const doubt = `FileCheck ${FOLLOWED_RELEASE} rejects ${quote(encodeUtf8(word?.text ?? ''))}, but the suite's own may accept it.`;
    return { ...finding, message: doubt, quiet: true };
  });
}

function listsInPrefix({ parsed, words }: FileCheckCall): ArgumentError[] {
  return parsed.uses.flatMap(({ name, value, index }) => {
    if (name !== 'check-prefix' || !value?.includes(',')) return [];
    const at = words[index]?.text === value ? index - 1 : index;
    const message = 'this FileCheck takes one prefix in --check-prefix';
    return { kind: 'invalid-value', index: at, message, suggestion: words[at]?.text.replace('check-prefix', '$&es') };
  });
}

/** For a prefix, a -D or an --implicit-check-not. */
function valueErrors(error: CheckError, { implicitNots }: CheckFile, call: FileCheckCall): Finding[] {
  if (error.kind === 'unused-prefix') return (error.prefixes ?? []).map((prefix) => unusedPrefix(prefix, call));
  const message = sentence(decodeUtf8(error.message));
  if (error.kind === 'invalid-prefix') {
    const prefix = call.prefixes.findLast(({ text }) => error.message.endsWith(`'${text}'`));
    return [{ code, span: prefix?.span ?? call.span, message }];
  }
  const index = implicitNots.findIndex(({ origin }) => origin === error.origin);
  if (index >= 0) {
    const outcome = 'FileCheck says so, and then goes on without that part of the pattern.';
    return [{ code: 'bad-implicit-not', span: implicitNotSpan(call, index), message: `${message} ${outcome}` }];
  }
  const [use, ...others] = call.parsed.uses.filter(({ name }) => name === 'D');
  const word = use && others.length === 0 ? call.words[use.index] : undefined;
  return [{ code, span: word ? call.line.text.sourceOf(word.span) : call.span, message }];
}

function unusedPrefix(prefix: Bytes, { prefixes, span }: FileCheckCall): Finding {
  const index = prefixes.findIndex(({ text }) => text === prefix);
  const entry = index < 0 ? undefined : withComma(prefixes, index);
  return {
    code: 'unused-prefix',
    span: prefixes[index]?.span ?? span,
    message: `No directive has the prefix ${quote(prefix)}, so FileCheck rejects the test.`,
    fixes: entry ? [replaceWith(entry, '', false, `Remove ${quote(prefix)}`)] : [],
  };
}

/** A prefix with the comma that joins it to another, if it is written in a list. */
function withComma(prefixes: NameInOption[], index: number): Span | undefined {
  const { span, exact } = prefixes[index]!;
  if (!exact) return undefined;
  if (prefixes[index + 1]?.span.start === span.end + 1) return { start: span.start, end: span.end + 1 };
  return prefixes[index - 1]?.span.end === span.start - 1 ? { start: span.start - 1, end: span.end } : undefined;
}
