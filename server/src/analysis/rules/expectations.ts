// `expected-*` comments that no verifier reads.
import type { Bytes } from '../../text/bytes';
import { lexemesOf } from '../../verify/c-comments';
import { SEVERITIES } from '../../verify/expectation';
import { parseExpectations } from '../../verify/verifier';
import { spanIn } from '../model/commands';
import { type Expectations, expectationsOf } from '../model/expectations';
import { linesOf } from '../model/lines';
import type { ShellCommand, TestModel } from '../model/model';
import { isFileCheck } from '../model/programs';
import { isNearMiss, slipBetween } from '../spelling';
import { type Finding, type Fix, insertAt, quote, replaceWith, sentence } from './finding';
import { announcesPostponement } from './prose';

/** A word, and then a message in braces or the end of `no-diagnostics`. */
const CANDIDATE =
  /(?<![\w-])(?:[Ee]xpected ?-? ?(?:error|warning|note|remark)|[A-Za-z][\w-]{2,60})(?=:? *(?:@ ?[^\s{]{1,80})? *(?:\d[\d+-]* *)?\{\{|(?<=no.?diag\w{0,9})\s*$)/gm;
/** Clang takes the rest of such a line as text. The groups are the directive, and its text up to a comment. */
const TEXT_DIRECTIVE = /^([ \t]*#[ \t]*(?:error|warning|pragma[ \t]+mark))(.*?)\/[/*]/m;
const OTHER_NAMES: Record<string, string> = { warn: 'warning', err: 'error' };

export function expectationMistakes(model: TestModel): Finding[] {
  const expectations = expectationsOf(model);
  if (!expectations) return [];
  const misspellings = misspelled(expectations, model);
  return [
    ...misspellings,
    ...ignored(expectations, model),
    ...unverified(expectations, misspellings, model),
    ...inTextOfDirectives(expectations, model),
  ];
}

function inTextOfDirectives({ dialect, prefixes }: Expectations, { source }: TestModel): Finding[] {
  if (dialect !== 'clang' || !TEXT_DIRECTIVE.test(source.bytes)) return [];
  return lexemesOf(source.bytes).flatMap((lexeme) => {
    const [, directive, beforeComment] =
      TEXT_DIRECTIVE.exec(lexeme.kind === 'unclosed' ? source.textOf(lexeme) : '') ?? [];
    if (!directive) return [];
    const start = lexeme.start + directive.length + beforeComment!.length;
    const { expectations } = parseExpectations(source.bytes.slice(start, lexeme.end), { dialect, prefixes });
    return expectations.map(({ span }) => ({
      code: 'unverified-expectation',
      span: { start: start + span.start, end: start + span.end },
      message: `Clang reads no comment after ${quote(directive.trim())}, so this is never checked. Give it a line of its own.`,
      dimmed: true,
    }));
  });
}

function isPostponed(offset: number, model: TestModel): boolean {
  const { source } = model;
  const line = source.lineAt(offset);
  const before = source.bytes.slice(source.lineSpan(line).start, offset);
  return [before, ...linesOf(model).paragraphAbove(line).slice(0, 2)].some(announcesPostponement);
}

function ignored({ errors, verifiers }: Expectations, model: TestModel): Finding[] {
  return (verifiers.length > 0 ? errors : [])
    .filter(({ kind, span }) => kind !== 'marker' && !linesOf(model).isActedOn(model.source.lineAt(span.start)))
    .map(({ kind, span, message }) => ({
      code: 'misspelled-expectation',
      span,
      message: sentence(message.replaceAll('`', "'")),
      // A malformed one makes the test fail, unless it is inside `#if 0`.
      quiet: kind === 'syntax' || isPostponed(span.start, model),
    }));
}

function misspelled({ prefixes, verifiers }: Expectations, model: TestModel): Finding[] {
  const { source } = model;
  const known = verifiers.length > 0 ? prefixes : ['expected'];
  const findings: Finding[] = [];
  for (const line of linesOf(model).others) {
    const { start, end } = source.lineSpan(line);
    const text = source.bytes.slice(start, end);
    if (!text.includes('{{') && !text.includes('diag')) continue;
    for (const { 0: written, index } of text.matchAll(CANDIDATE)) {
      const meant = keywordMeantBy(written, known);
      if (!meant || !/\/[/*]|^\s*\*/.test(text.slice(0, index))) continue;
      const span = { start: start + index, end: start + index + written.length };
      const message = `The verifier skips ${quote(written)}. Did you mean ${quote(meant)}?`;
      findings.push({
        code: 'misspelled-expectation',
        span,
        message,
        quiet: isPostponed(span.start, model),
        fixes: [replaceWith(span, meant, false)],
      });
    }
  }
  return findings;
}

/** Nothing for a keyword that is right, or far from every right one. */
function keywordMeantBy(written: Bytes, prefixes: string[]): Bytes | undefined {
  const keywords = prefixes.flatMap((prefix) => [
    ...SEVERITIES.flatMap((each) => [`${prefix}-${each}`, `${prefix}-${each}-re`]),
    `${prefix}-no-diagnostics`,
  ]);
  if (keywords.includes(written)) return undefined;
  const [, prefix = '', word = '', regex = ''] =
    /^(.+?)[-_ ]+([A-Za-z]+|no.?diag\w*)([-_]re(?:gex)?)?$/.exec(written) ?? [];
  const kind =
    OTHER_NAMES[word] ??
    [...SEVERITIES, 'no-diagnostics'].find((each) => each === word.toLowerCase() || slipBetween(word, each));
  // With other prefixes, one letter can tell two apart.
  const isLike = (each: string): boolean =>
    each === prefix ||
    (each === 'expected' && (isNearMiss(prefix, each) || /^(?:expects?|excepted|expecting)$/i.test(prefix)));
  const meant = prefixes.find(isLike);
  if (meant && kind) return `${meant}-${kind}${regex && '-re'}`;
  return keywords.find((keyword) => keyword.startsWith('expected-') && isNearMiss(written, keyword));
}

function unverified(
  { expectations, noDiagnostics, prefixes, verifiers }: Expectations,
  misspellings: Finding[],
  model: TestModel,
): Finding[] {
  const { commands, source, plainPaths } = model;
  // Any tool that we do not know may have a flag of its own, or a substitution may hold ours.
  const mayVerify = ({ name, texts, tool, line }: ShellCommand): boolean =>
    /verif/i.test(name) ||
    (!tool && texts.some((text) => /verif/i.test(text))) ||
    (tool?.verifyFlag !== undefined &&
      texts.some((text, index) => /^[%@]|verify=.*%/.test(text) && !tool.takesValue?.test(texts[index - 1] ?? ''))) ||
    (name.startsWith('%') && !tool && !isFileCheck(name)) ||
    line.problems.length > 0;
  const idle = [...expectations, ...noDiagnostics].filter(
    ({ prefix, keyword }) =>
      !prefixes.includes(prefix) &&
      (prefix === 'expected' || verifiers.length > 0) &&
      !linesOf(model).isActedOn(source.lineAt(keyword.start)) &&
      !misspellings.some(({ span }) => span.start === keyword.start),
  );
  if (idle.length === 0 || commands.some(mayVerify)) return [];
  const runner =
    commands.find(({ tool, texts }) => tool?.verifyFlag && texts.includes(plainPaths.source)) ??
    commands.find(({ tool }) => tool?.verifyFlag);
  const flag = runner?.tool?.verifyFlag;
  const isDriver = flag === '-verify' && !/cc1/.test(runner!.name + runner!.texts[0]);
  const fixes: Fix[] =
    verifiers.length > 0 || !runner
      ? []
      : [
          {
            title: `Add '${flag}'`,
            edits: [
              insertAt(
                spanIn(runner, runner.args.at(-1) ?? runner.program).end,
                `${isDriver ? ' -Xclang' : ''} ${flag}`,
              ),
            ],
            certain: false,
          },
        ];
  const seen = new Set<string>();
  return idle.map(({ prefix, span }) => {
    const isFirst = seen.size < seen.add(prefix).size;
    const message =
      verifiers.length > 0
        ? `No RUN line verifies the prefix ${quote(prefix)}, so this is never checked.`
        : `No RUN line passes ${flag}, so this is never checked.`;
    const isIdle = noDiagnostics.some((each) => each.span === span);
    return {
      code: 'unverified-expectation',
      span,
      message,
      dimmed: true,
      fixes,
      quiet: !isFirst || isIdle || isPostponed(span.start, model) || /fixme|todo|disabled/i.test(prefix),
    };
  });
}
