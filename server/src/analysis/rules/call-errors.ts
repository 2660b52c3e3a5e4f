// What FileCheck rejects in its command line.
import type { CheckError } from '../../filecheck/syntax/errors';
import { type Bytes, decodeUtf8, encodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import { mustPass } from '../model/lookup';
import type { FileCheckCall, NameInOption, TestModel } from '../model/model';
import { type Finding, insertAt, quote, replaceWith, sentence } from './finding';

const code = 'bad-filecheck-option';

export function callErrors({ calls, readings }: TestModel): Finding[] {
  const inValues = readings.flatMap(({ checks, calls, merged }) => {
    const errors = merged ? [] : checks.errors.filter(({ span, origin }) => !span || origin);
    return calls.filter(mustPass).flatMap((call) => errors.flatMap((error) => valueErrors(error, call)));
  });
  return [...calls.filter(mustPass).flatMap(argumentErrors), ...inValues];
}

function argumentErrors({ parsed, words, line, span }: FileCheckCall): Finding[] {
  if (line.errors.length > 0 || line.text.bytes.endsWith('\\')) return [];
  const onlyPrints = parsed.request !== undefined || parsed.report.dump === 'help';
  if (parsed.errors.length === 0 && parsed.checkFile === undefined && !onlyPrints) {
    const fixes = [{ title: "Insert '%s'", edits: [insertAt(span.end, ' %s')], safe: false }];
    return [{ code, span, message: 'FileCheck is given no file to read checks from.', fixes }];
  }
  return parsed.errors.map(({ index, message, suggestion }) => {
    const word = words[index];
    const exact = word && line.text.exactSourceOf(word.span);
    return {
      code,
      span: word ? line.text.sourceOf(word.span) : span,
      message: sentence(message.replace(/ +Try: .*|\n.*/, '')) + (suggestion ? ` Did you mean '${suggestion}'?` : ''),
      fixes: exact && suggestion ? [replaceWith(exact, encodeUtf8(suggestion), false)] : [],
    };
  });
}

/** For a prefix, a -D or an --implicit-check-not. */
function valueErrors(error: CheckError, call: FileCheckCall): Finding[] {
  if (error.kind === 'unused-prefix') return (error.prefixes ?? []).map((prefix) => unusedPrefix(prefix, call));
  const message = sentence(decodeUtf8(error.message));
  if (error.kind === 'invalid-prefix') {
    const prefix = call.prefixes.findLast(({ text }) => error.message.endsWith(`'${text}'`));
    return [{ code, span: prefix?.span ?? call.span, message }];
  }
  const option = error.origin?.name === 'command line' ? 'implicit-check-not' : 'D';
  const [use, ...others] = call.parsed.uses.filter(({ name }) => name === option);
  const word = use && others.length === 0 ? call.words[use.index] : undefined;
  // FileCheck prints an error in an --implicit-check-not, and goes on.
  return [{ code, span: word ? call.line.text.sourceOf(word.span) : call.span, message, quiet: option !== 'D' }];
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
