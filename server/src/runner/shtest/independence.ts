// Which RUN lines need nothing of each other. Whatever is not certain counts as a dependence.
import path from 'node:path';
import { isFile, isFolder } from '../../base/files';
import { samePath } from '../../base/paths';
import { litHas } from '../../script/dialect';
import { parseCommandLine } from '../../shell/syntax/parse';
import type { Command, Redirect, SimpleCommand, Word } from '../../shell/syntax/tree';
import { encodeUtf8 } from '../../text/bytes';
import { invocationOf } from '../../tools/invocation';
import { filesWrittenBy, toolFor } from '../../tools/table';
import { takesControl } from './bash-recording';
import { linesThatMayWrite } from './going-on';
import type { Plan, ScriptLine } from './plan';

/**
 * How far a line's effects reach, the shortest first:
 * - `independent`: known tools that read the test, and write only to a pipe;
 * - `temporary`: known tools that change nothing but `%t`;
 * - `files`: known tools, which leave the shell as it was;
 * - `shell`: anything, even the folder and variables of later lines;
 * - `malformed`: a syntax error, which keeps earlier lines from running too.
 */
const REACHES = ['independent', 'temporary', 'files', 'shell', 'malformed'] as const;
type Reach = (typeof REACHES)[number];

/** Lines that run in order, in one shell. */
export interface Piece {
  lines: ScriptLine[];
  /** It is one line, which may run at the same time as independent neighbours. */
  isIndependent: boolean;
  /** How many of its lines may run after an earlier piece has failed. */
  harmlessLines: number;
}

const CHANGES_SHELL = /^(?:cd|pushd|popd|export|ulimit|umask)$/;
/** lit's shell changes PYTHONPATH for good when it runs one of these. */
const LEAKS_PYTHON_PATH = /\b(?:cat|diff)\b/;
const LIKE_A_FILE = /^[\w./\\:-]*(?:[/\\][\w.-]+|\.[A-Za-z]\w*)$/;
const TEMPORARY_FOLDER = /(?:^|[\\/=,])Output(?:[\\/]|$)/;

/** Nothing unless two lines can run side by side. */
export function divide(plan: Plan): Piece[] | undefined {
  const { lines, wantsBash, options } = plan;
  if (lines.length < 2) return undefined;
  const reaches = lines.map((line) => reachOf(line, plan));
  if (reaches.includes('malformed')) return undefined;
  let tail = reaches.indexOf('shell');
  // One such line decides how the whole script is run, in any shell but lit's own.
  if ((wantsBash || options.extendedShell) && (tail >= 0 || takesControl(lines))) return undefined;
  if (tail < 0) tail = lines.length;
  else tail = lines.findIndex(({ command }, index) => index === tail || LEAKS_PYTHON_PATH.test(command));

  const isFree = (index: number): boolean => index < tail && reaches[index] === 'independent';
  const pieces: Omit<Piece, 'harmlessLines'>[] = [];
  lines.forEach((line, index) => {
    const isIndependent = isFree(index) && (isFree(index - 1) || isFree(index + 1));
    const last = pieces.at(-1);
    if (!isIndependent && last?.isIndependent === false) last.lines.push(line);
    else pieces.push({ lines: [line], isIndependent });
  });
  if (pieces.length < 2) return undefined;
  const barred = linesThatMayWrite(plan);
  return pieces.map((piece) => {
    const first = piece.lines.findIndex((line) => barred.has(line));
    return { ...piece, harmlessLines: first < 0 ? piece.lines.length : first };
  });
}

/** The wanted RUN lines, each after all that it may need. */
export function linesNeededBy(wanted: number[], plan: Plan): ScriptLine[] {
  const { lines } = plan;
  const reaches = lines.map((line) => reachOf(line, plan));
  const isWanted = ({ runLine }: ScriptLine): boolean => wanted.includes(runLine);
  const standsAlone = (index: number): boolean =>
    reaches[index] === 'independent' &&
    reaches.slice(0, index).every((reach) => reach === 'independent' || reach === 'temporary');
  const lastInOrder = lines.findLastIndex((line, index) => isWanted(line) && !standsAlone(index));
  return lines.filter((line, index) => index <= lastInOrder || isWanted(line));
}

function reachOf({ command }: ScriptLine, plan: Plan): Reach {
  const { litVersion } = plan.settings;
  const grammar = plan.wantsBash || plan.options.extendedShell ? 'extended' : 'lit';
  const text = plan.wantsBash && command !== '' ? `{ ${command}; }` : command;
  const parsed = parseCommandLine(encodeUtf8(text), { grammar, litVersion });
  if (parsed.errors.length > 0 || (!parsed.list[0] && !litHas(litVersion, 'emptyCommands'))) return 'malformed';
  if (command === '') return 'independent';
  const list = text === command ? parsed.list : parseCommandLine(encodeUtf8(command), { grammar, litVersion }).list;
  const commands = list.flatMap((pipeline) => pipeline.commands);
  if (/%\{/.test(command) || list.some(({ after }) => after === '&') || !commands.every(isPlain)) return 'shell';

  const readsTest = commands.flatMap(wordsOf).some(({ text }) => samePath(valueOf(text), plan.paths.source));
  const reaches = commands.map((each) => REACHES.indexOf(reachOfCommand(each, plan)));
  return REACHES[Math.max(Number(!readsTest), ...reaches)]!;
}

function reachOfCommand(command: SimpleCommand, { paths }: Plan): Reach {
  const words = command.words.map(({ text }) => text);
  const { program, name, args } = invocationOf(words);
  const tool = toolFor(program, args);
  if (!tool || CHANGES_SHELL.test(name)) return 'shell';

  const prefixes = words.slice(0, words.length - args.length - 1);
  const written = filesWrittenBy(program, args);
  // A variable may name a file to write.
  if (!written || prefixes.some((word) => word.includes('='))) return 'files';
  written.push(...command.redirects.filter(writesFile).map(({ target }) => target.text));
  const isTemporary = (file: string): boolean => file.startsWith(`${paths.tempBase}.tmp`) && !file.includes('..');
  if (written.length > 0 || tool.role === 'change') return written.every(isTemporary) ? 'temporary' : 'files';

  // A file that is not there yet may be one that an earlier line writes, by an option that we do not know.
  const isOtherFile = (name: string): boolean => {
    const file = path.resolve(paths.execFolder, name);
    if (name === '/dev/null' || samePath(file, path.resolve(paths.source))) return false;
    return isFile(file) || (!name.startsWith('-') && LIKE_A_FILE.test(name) && !isFolder(file));
  };
  const namesOtherFile = ({ text, isGlob }: Word): boolean => {
    if (samePath(path.resolve(paths.execFolder, valueOf(text)), path.resolve(paths.source))) return false;
    const names = [valueOf(text), ...text.split(/[=,]/)];
    return isGlob || TEMPORARY_FOLDER.test(text) || text.includes(paths.tempBase) || names.some(isOtherFile);
  };
  return wordsOf(command)
    .slice(prefixes.length + 1)
    .some(namesOtherFile)
    ? 'temporary'
    : 'independent';
}

function isPlain(command: Command): command is SimpleCommand {
  return (
    command.kind === 'simple' &&
    command.assignments.length === 0 &&
    wordsOf(command).every(({ parts }) => parts.every(({ kind }) => kind === 'text'))
  );
}

function writesFile({ descriptor, operator, target: { text } }: Redirect): boolean {
  const isMerge = descriptor === 2 && operator === '>&' && text === '1';
  return operator !== '<' && !isMerge && text !== '/dev/null';
}

function wordsOf({ words, redirects }: SimpleCommand): Word[] {
  return [...words, ...redirects.map(({ target }) => target)];
}

/** Of `--option=value`; any other word is its own. */
function valueOf(word: string): string {
  return word.replace(/^-[\w-]+=/, '');
}
