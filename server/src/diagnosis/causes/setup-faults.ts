// Failures in which the output is not what the test is about. Writing it into the test would only hide that, so each
// is the first cause of its test, and nothing is repaired.
import { tryDirective } from '../../filecheck/check';
import type { Bytes } from '../../text/bytes';
import { lineEndAt } from '../../text/lines';
import { invocationOf } from '../../tools/invocation';
import type { Matching } from '../match/matching';
import type { Command } from '../record/record';
import { architecturesIn, isFor } from './architectures';
import type { Cause } from './cause';
import { nameOf, stderrLinesOf, type ToolLine, unreadLinesOf } from './producers';
import { isSyntaxError } from './syntax-errors';
import { CARET_LINE, readMessages, USAGE_ERROR } from './tool-messages';
import type { VerifierMismatch } from './verifier';
import { excerptOf, quoteMessage } from './verifier-messages';

export interface SetupFault {
  kind: keyof typeof FAULTS;
  /** The text that shows it. */
  evidence: Bytes;
  command: Command;
}

interface Wording {
  title: string;
  sentence: (tool: string, evidence: string) => string;
}

const FAULTS = {
  'refused-option': {
    title: 'A tool refused an option',
    sentence: (tool, evidence) => `${tool} refused an option: ${evidence}`,
  },
  'no-triple': {
    title: "The checks are for another target than this host's",
    sentence: (tool, evidence) =>
      `The checks are for ${evidence}, but no triple is given, so ${tool} compiled for its default target`,
  },
  'other-target': {
    title: 'The checks are for another target',
    sentence: (tool, evidence) => `The checks are for ${evidence}, but ${tool} compiled for another target`,
  },
  optnone: {
    title: 'The passes skipped a function',
    sentence: (tool, evidence) =>
      `${tool} skipped ${evidence}, which is \`optnone\`. At -O0, Clang needs \`-Xclang -disable-O0-optnone\``,
  },
  'value-names': {
    title: 'The names of values were discarded',
    sentence: (tool, evidence) =>
      `The checks name ${evidence}, but ${tool} discarded the names of values. Clang keeps them with \`-fno-discard-value-names\``,
  },
  'on-stderr': {
    title: 'What is expected went to standard error',
    sentence: (tool, evidence) =>
      `${tool} printed ${evidence} to standard error, which the test does not read: add \`2>&1\``,
  },
  'syntax-error': {
    title: 'The test no longer parses',
    sentence: (_, evidence) => `The test no longer parses: ${evidence}`,
  },
  'fatal-error': {
    title: 'The compiler stopped early',
    sentence: (tool, evidence) => `${tool} stopped before the end of the test: ${evidence}`,
  },
  'malformed-comment': {
    title: 'The verifier cannot read a comment',
    sentence: (_, evidence) => `The comment is malformed: ${evidence}`,
  },
} satisfies Record<string, Wording>;

export function describeFault({
  kind,
  evidence,
  command,
}: SetupFault): Pick<Cause, 'message' | 'group' | 'isSetupFault'> {
  const { title, sentence } = FAULTS[kind];
  const message = sentence(nameOf(command), quoteMessage(evidence));
  return { message, group: { key: `setup ${kind}`, title }, isSetupFault: true };
}

const COMPILER = /^(?:llc|llvm-mc|clang(?:\+\+)?)(?:-\d+)?$/;
const CLANG = /^clang(?:\+\+)?(?:-\d+)?$/;
const OPT = /^opt(?:-\d+)?$/;
/** Tools whose tests are mostly not about syntax errors, as those of an assembler are. */
const PARSER = /^(?:clang(?:\+\+)?|opt|llc|llvm-as|[\w-]+-(?:opt|translate))(?:-\d+)?$/;
const TRIPLE_OPTION = /^--?(?:m?triple|target)(?:=|$)/;
/** The common passes that leave an `optnone` function alone. Others, such as sanitizers, run all the same. */
const OPTIMISATION =
  /^-O[123sz]$|\b(?:default<O[123sz]>|mem2reg|sroa|inline|inst(?:combine|simplify)|simplifycfg|(?:new)?gvn|early-cse|licm|[ab]?dce|dse|sccp|reassociate|indvars|jump-threading|memcpyopt|slp-vectorizer|loop-(?:unroll|vectorize|rotate|deletion|idiom))/;
/** After these errors Clang reports nothing more, so what is missing says nothing about the test. */
const FATAL = /file not found$|^module '.*' not found|^too many errors emitted|^cannot open file/;
/** A comment may quote only the end of a syntax error. If this much of it is still there, it did. */
const SAME_ERROR_LIKENESS = 0.8;
/** Shorter text may be in a message by chance. */
const MIN_EXPECTED_LENGTH = 4;

/** A failed FileCheck call. */
export interface FailedCall {
  producers: Command[];
  matching: Matching;
  test: Bytes;
  /** What it read when the test last passed. */
  baselineInput?: Bytes;
}

export function setupFaultOfCall(call: FailedCall): SetupFault | undefined {
  if (call.producers.length === 0) return undefined;
  const patterns = patternsOf(call.matching);
  for (const find of [refusedOption, syntaxError, otherTarget, optnone, valueNames, onStderr]) {
    const fault = find(call, patterns);
    if (fault) return fault;
  }
  return undefined;
}

/** `compared` are the two files of a failed `diff` or `cmp`. */
export function setupFaultOfDiff(producers: Command[], compared: Bytes[]): SetupFault | undefined {
  const [one = new Set(), other = new Set()] = compared.map(
    (text) => new Set(text.split('\n').map((line) => line.trim())),
  );
  const isInJustOne = ({ text }: ToolLine): boolean =>
    text.length >= MIN_EXPECTED_LENGTH && one.has(text) !== other.has(text);
  const expected = unreadLinesOf(producers).find(isInJustOne);
  if (expected) return { kind: 'on-stderr', evidence: expected.text, command: expected.command };
  // The output has the refusal too if it was sent there, so only what both files have is asked for.
  return refusedOption({ producers }, [...one].filter((line) => other.has(line)).join('\n'));
}

export function setupFaultOfMismatch(
  { kind, line, severity, expected = '', actual = '', expectedNearby = [] }: VerifierMismatch,
  command: Command,
): SetupFault | undefined {
  const fault = (kind: SetupFault['kind']): SetupFault => ({ kind, evidence: actual, command });
  if (kind === 'malformed') return fault('malformed-comment');
  if (kind === 'unexpected' && isRefusal(actual, command)) return fault('refused-option');
  if (severity !== 'error' || (kind !== 'unexpected' && kind !== 'reworded')) return undefined;
  // An error with no place is not about the input, but about how the tool was started.
  if (kind === 'unexpected' && (line === undefined || FATAL.test(actual))) return fault('fatal-error');
  // Where a syntax error is expected, the parser is what the test is about.
  const isSameError = excerptOf({ text: expected, isRegex: false }, actual).likeness >= SAME_ERROR_LIKENESS;
  return isSyntaxError(actual) && !isSameError && !expectedNearby.some(isSyntaxError)
    ? fault('syntax-error')
    : undefined;
}

function patternsOf({ directives, checks }: Matching): Bytes {
  const positive = directives.filter(({ kind }) => kind !== 'not');
  return positive.map(({ pattern }) => checks.slice(pattern.start, pattern.end)).join('\n');
}

function producerNamed({ producers }: FailedCall, name: RegExp): Command | undefined {
  return producers.findLast(({ args }) => name.test(invocationOf(args).name));
}

/** The same words are used of a processor or feature that the input names, and that is no option. */
function isRefusal(message: Bytes, { args }: Command): boolean {
  const name = /'[-+]*(?:W(?:no-)?)?([^'=]+)/.exec(message)?.[1];
  return USAGE_ERROR.test(message) && (name === undefined || args.some((arg) => arg.includes(name)));
}

function refusedOption({ producers }: Pick<FailedCall, 'producers'>, patterns: Bytes): SetupFault | undefined {
  const isAskedFor = (message: Bytes): boolean =>
    patterns.toLowerCase().includes(USAGE_ERROR.exec(message)![0].toLowerCase());
  const line = stderrLinesOf(producers).find(({ text, command }) => isRefusal(text, command) && !isAskedFor(text));
  return line && { kind: 'refused-option', evidence: line.text.replace(/ +Try: '.*/, ''), command: line.command };
}

/** Under `not`, a tool that cannot read its input passes for one that found the error which the checks are about. */
function syntaxError(call: FailedCall, patterns: Bytes): SetupFault | undefined {
  const command = producerNamed(call, PARSER);
  const error = command && readMessages(command.stderr).find(({ severity }) => severity === 'error');
  if (!error || !isSyntaxError(error.text) || call.baselineInput?.includes(error.text)) return undefined;
  const isAskedFor = patterns.split('\n').some((pattern) => isSyntaxError(pattern.replace(/^.*error: /, '')));
  return isAskedFor ? undefined : { kind: 'syntax-error', evidence: error.text, command };
}

function otherTarget(call: FailedCall, patterns: Bytes): SetupFault | undefined {
  const command = producerNamed(call, COMPILER);
  if (!command) return undefined;
  const { input } = call.matching;
  const hasTriple = command.args.some((arg) => TRIPLE_OPTION.test(arg)) || /^\s*target triple\b/m.test(call.test);
  const wanted = architecturesIn(patterns);
  if (wanted.length > 0 && !wanted.some((each) => isFor(each, input)) && architecturesIn(input).length > 0)
    return { kind: hasTriple ? 'other-target' : 'no-triple', evidence: wanted[0]!, command };
  // Only Mach-O puts an underscore before each symbol.
  const label = /^_(\w+):/m.exec(patterns)?.[1];
  const isForMachO = !hasTriple && label && input.includes(`\n${label}:`) && !input.includes(`\n_${label}:`);
  return isForMachO ? { kind: 'no-triple', evidence: 'Mach-O', command } : undefined;
}

function optnone(call: FailedCall, patterns: Bytes): SetupFault | undefined {
  const command = producerNamed(call, OPT);
  if (!command?.args.some((arg) => !/[\\/]/.test(arg) && OPTIMISATION.test(arg))) return undefined;
  if (patterns.includes('optnone') || call.baselineInput?.includes('optnone')) return undefined;
  const { input, failures } = call.matching;
  const functions = [...input.matchAll(/^(?:; Function Attrs: (.*)\n)?define [^@\n]*(@[^(\n]*)/gm)];
  const searchedFrom = lineEndAt(input, failures[0]?.event?.input.start ?? 0);
  const [, attributes = '', name = ''] = functions.findLast(({ index }) => index <= searchedFrom) ?? functions[0] ?? [];
  return /\boptnone\b/.test(attributes) ? { kind: 'optnone', evidence: name, command } : undefined;
}

/** Clang's driver discards them unless it was built with assertions. */
function valueNames(call: FailedCall, patterns: Bytes): SetupFault | undefined {
  const isDiscarding = ({ args }: Command): boolean =>
    args.some((arg) => /^--?f?discard-value-names$/.test(arg)) ||
    (CLANG.test(invocationOf(args).name) && !args.includes('-cc1') && !args.includes('-fno-discard-value-names'));
  const command = call.producers.find(isDiscarding);
  const { input } = call.matching;
  const hasNames = /^(?:[ \t]+%[A-Za-z_.][\w.]* = |entry:)/m.test(input);
  if (!command || hasNames || !/^define /m.test(input)) return undefined;
  const names = patterns.match(/%(?!(?:struct|class|union)\.)[A-Za-z_][\w.]*|^entry:/gm);
  const name = names?.find((each) => !input.includes(each));
  return name === undefined ? undefined : { kind: 'value-names', evidence: name, command };
}

function onStderr({ producers, matching }: FailedCall): SetupFault | undefined {
  const { directive, event } = matching.failures[0] ?? {};
  if (!directive || event?.kind !== 'no-match') return undefined;
  const variables = {
    strings: new Map(event.substitutions.map(({ name, value }) => [name, value])),
    numbers: new Map(),
  };
  const matchedLength = (text: Bytes): number => {
    const match = tryDirective(directive, text, { start: 0, end: text.length }, variables, matching.options);
    return match ? match.end - match.start : 0;
  };
  // A compiler shows the line of source that a message is about, above a caret. That may well hold the text.
  const line = unreadLinesOf(producers).find(
    ({ text }, index, all) =>
      !CARET_LINE.test(all[index + 1]?.text ?? '') && matchedLength(text) >= MIN_EXPECTED_LENGTH,
  );
  if (!line || matchedLength(matching.input) > 0) return undefined;
  return { kind: 'on-stderr', evidence: line.text, command: line.command };
}
