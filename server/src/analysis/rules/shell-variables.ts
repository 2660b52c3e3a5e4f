// `$VAR`, `$(...)` and backticks under lit's shell. Linker options, symbols and regexes have these characters too.
import { firstIndexWhere } from '../../base/sorted';
import { simpleCommandsIn, type Word } from '../../shell/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { isKnownToRun } from '../model/conditions';
import type { CommandLine, TestModel } from '../model/model';
import { invocationOf, isFileCheck } from '../model/programs';
import { configTextOf } from '../model/suite-info';
import { type Finding, quote, replaceWith } from './finding';

/** Single quotes and backslashes come first, so that what they protect is stepped over. */
const TOKEN = /\\.|'[^']*'|"|\$\([^)]*\)?|`[^`]*`|\$\{\w+\}|\$[A-Za-z_]\w*|\$\?/g;
const IN_DOUBLE_QUOTES = /\\.|"|\$\([^)]*\)?|`[^`]*`|\$\{\w+\}|\$[A-Za-z_]\w*|\$\?/g;
/** The dynamic loader expands these itself. */
const FOR_THE_LOADER = /^(?:ORIGIN|LIB|PLATFORM)$/;
const COMMON_COMMAND = /^(?:pwd|cat|echo|which|dirname|basename|ls|find|date|uname|wc|realpath|head|seq|expr|id)\b/;
const OF_THE_ENVIRONMENT = /^(?:HOME|PATH|PWD|USER|TMPDIR|LD_LIBRARY_PATH)$/;
/** When `$name` is a whole argument of one of these, it is meant as a variable, and not as a register or a symbol. */
const UTILITY = /^(?:echo|cat|cd|ls|rm|cp|mv|mkdir|touch|test|diff)$/;
const EXPANDS_ITSELF = /^%?\{?(?:(?:ba|z|da)?sh|perl|awk|python[\d.]*|make|cmake|lldb|gdb)\b/;

export function unexpandedVariables(model: TestModel): Finding[] {
  if (model.shell !== 'internal') return [];
  const lines = model.runs.flatMap(({ variants }) => variants).filter(({ text }) => /[$`]/.test(text.bytes));
  if (lines.length === 0) return [];
  const assignments = model.runs.flatMap(({ command }) => [
    ...command.text.bytes.matchAll(/(?:^|\bexport |\benv |[;&] *)(\w+)=/g),
  ]);
  const assigned = new Set(assignments.map((match) => match[1]!));
  // A config may define `$NAME` as a substitution, and only where the tool is installed.
  const configs = configTextOf(model);
  const buildsNames = /(?:substitutions|ToolSubst).*\$(?:["']|\{\w*\}|%s)/.test(configs) && !isKnownToRun(model);
  const mayBeDefined = (token: Bytes): boolean =>
    /^\$\{?\w/.test(token) &&
    !assigned.has(nameOf(token)) &&
    !OF_THE_ENVIRONMENT.test(nameOf(token)) &&
    (buildsNames || new RegExp(String.raw`\$\]?\\*\{?${nameOf(token)}\b`).test(configs));
  return lines
    .flatMap((line) => expansionsIn(line, assigned))
    .filter(({ span }) => !mayBeDefined(model.source.textOf(span)));
}

function expansionsIn(line: CommandLine, assigned: Set<Bytes>): Finding[] {
  const { text } = line;
  const words = simpleCommandsIn(line.list).flatMap((command) => {
    const name = invocationOf(command)?.name ?? '';
    const isForAnother = ({ parts }: Word): boolean => EXPANDS_ITSELF.test(name) && parts.some(({ quoted }) => quoted);
    const isPattern = (word: Word): boolean => isFileCheck(name) && /^--?(?:D\$|implicit)/.test(word.text);
    const all = [...command.words, ...command.redirects.map(({ target }) => target)];
    return all.filter((word) => !isForAnother(word) && !isPattern(word)).map((word) => ({ ...word, program: name }));
  });
  words.sort((one, other) => one.span.start - other.span.start);
  const findings: Finding[] = [];
  for (const { token, start, quoted } of tokensIn(text.bytes)) {
    const word = words[firstIndexWhere(words.length, (at) => words[at]!.span.end > start)];
    if (!word || word.span.start > start || !text.exactSourceOf({ start, end: start + 1 })) continue;
    const before = text.bytes.slice(Math.max(word.span.start, start - 3), start);
    if (!standsForFile(token, word.text, word.program) && !isMeantForShell(token, before, quoted, assigned)) continue;
    const span = text.sourceOf({ start, end: start + token.length });
    const isFolder = /^(?:\$\{?PWD\}?|\$\(pwd\)|`pwd`)$/.test(token);
    findings.push({
      code: 'unexpanded-variable',
      span,
      message: `lit's shell expands no variables or commands: it passes ${quote(token)} on as text.`,
      fixes: isFolder ? [replaceWith(span, '.', false)] : [],
    });
  }
  return findings;
}

function* tokensIn(line: Bytes): Generator<{ token: Bytes; start: number; quoted: boolean }> {
  for (let at = 0, quoted = false; ;) {
    const pattern = quoted ? IN_DOUBLE_QUOTES : TOKEN;
    pattern.lastIndex = at;
    const match = pattern.exec(line);
    if (!match) return;
    at = pattern.lastIndex;
    if (match[0] === '"') quoted = !quoted;
    else if (/^[$`]/.test(match[0])) yield { token: match[0], start: match.index, quoted };
  }
}

function nameOf(variable: Bytes): Bytes {
  return variable.replace(/[${}]/g, '');
}

function standsForFile(token: Bytes, word: string, program: string): boolean {
  if (FOR_THE_LOADER.test(nameOf(token))) return false;
  return word.startsWith(`${token}/`) || (word === token && UTILITY.test(program));
}

function isMeantForShell(token: Bytes, before: Bytes, quoted: boolean, assigned: Set<Bytes>): boolean {
  const command = /^(?:\$\(|`)(.*)/.exec(token)?.[1];
  if (command !== undefined) return quoted ? COMMON_COMMAND.test(command) : !/^[A-Z_]+\)/.test(command);
  if (token === '$?') return /^"?$/.test(before);
  const name = nameOf(token);
  if (assigned.has(name) || OF_THE_ENVIRONMENT.test(name)) return true;
  if (FOR_THE_LOADER.test(name) || /[\w$.?@]$/.test(before.replace(/^-[A-Za-z]$/, ''))) return false;
  return (
    token.startsWith('${') || (quoted ? /^[A-Z][A-Z_]{2,}\d*$/ : /^[A-Z][A-Z_]*$|^[A-Z][A-Z_]{2}[A-Z\d_]*$/).test(name)
  );
}
