// Well-formed directives whose prefix no RUN line enables.
import { activePrefixes } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { livePrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { lineUseOf, LIVE, strayWordsOf } from '../model/stray-words';
import { splitName } from './directive-names';
import { type Finding, type Fix, insertAt, quote } from './finding';
import { hasPatternSyntax, isHeading, isWordy } from './prose';
import type { Lookalike } from './skipped-checks';

const SWITCHED_OFF = /(?:^|[-_])(?:FIXME|TODO|XXX|COM|DISABLED?|SKIP|IGNORE|DONT)(?:$|[-_])|^(?:[xX_]+-?|NO-?)CHECK/;
const MAX_OFFERS = 5;

/** Whether a prefix was spoiled on purpose, as in `XCHECK` and `CHECK-FIXME`. */
export function isSwitchedOff(prefix: Bytes): boolean {
  return SWITCHED_OFF.test(prefix);
}

/** The prefixes that something names, though we see no call that reads this file with them. */
export class PrefixMentions {
  private inCommands: Set<Bytes> | undefined;
  private inComments: Set<Bytes> | undefined;
  private inNeighbours: Set<Bytes> | undefined;

  constructor(private readonly model: TestModel) {}

  /** Whether the prefix of a directive's name is one that somebody means. */
  explains(name: Bytes): boolean {
    const { prefix } = splitName(name);
    return this.mayBeRead(prefix) || this.isInDisabledCommand(prefix);
  }

  /** A copy of this file may be checked with it, or another test may read this one. */
  mayBeRead(prefix: Bytes): boolean {
    const { script, calls, surroundings, paths } = this.model;
    this.inCommands ??= new Set([
      ...script.steps.flatMap(({ text }) => wordsIn(text.bytes)),
      ...calls.flatMap(({ region, parsed }) => (region ? [] : activePrefixes(parsed.options).check)),
      ...calls.flatMap(({ parsed }) => parsed.options.commentPrefixes),
    ]);
    if (this.inCommands.has(prefix)) return true;
    this.inNeighbours ??= new Set(surroundings.commandsThatRead(paths.source).flatMap(prefixesIn));
    return this.inNeighbours.has(prefix);
  }

  isInDisabledCommand(prefix: Bytes): boolean {
    this.inComments ??= new Set(
      strayWordsOf(this.model)
        .map(({ text, rest }) => text + rest)
        .filter((line) => /\| *FileCheck|FileCheck\b.{0,200}%s|-check-prefix/.test(line))
        .flatMap(prefixesIn),
    );
    return this.inComments.has(prefix);
  }
}

const wordsIn = (command: Bytes): Bytes[] => command.match(/[\w-]+/g) ?? [];
const prefixesIn = (command: Bytes): Bytes[] => (command.includes('-check-prefix') ? wordsIn(command) : ['CHECK']);

/** Warns at the first directive of each such prefix, and dims them all. */
export function inactivePrefixes(lookalikes: Lookalike[], mentions: PrefixMentions, model: TestModel): Finding[] {
  if (model.opaque || model.runs.length === 0) return [];
  const byPrefix = new Map<Bytes, Lookalike[]>();
  for (const lookalike of lookalikes) {
    const { prefix } = splitName(lookalike.name);
    if (!byPrefix.has(prefix)) byPrefix.set(prefix, []);
    byPrefix.get(prefix)!.push(lookalike);
  }
  return [...byPrefix].flatMap(([prefix, all]) => {
    if (isHeading(prefix) || !all.some((each) => isDirective(each, prefix, model))) return [];
    if (mentions.mayBeRead(prefix)) return [];
    const isDeliberate = isSwitchedOff(prefix) || mentions.isInDisabledCommand(prefix);
    const lines = all.filter((each) => each.word.leader !== '' || isDirective(each, prefix, model));
    const code = model.calls.length === 0 ? 'no-filecheck' : 'inactive-prefix';
    const message = messageFor(prefix, model);
    const first: Finding = {
      code,
      span: extentOf(lines[0]!),
      message: lines.length > 1 ? `${message} ${lines.length} lines have this prefix.` : message,
      dimmed: true,
      quiet: isDeliberate,
      fixes: fixesFor(prefix, lines, model),
    };
    return [
      first,
      ...blocksOf(lines.slice(1)).map((span): Finding => ({ code, span, message, dimmed: true, quiet: true })),
    ];
  });
}

function extentOf({ span, pattern }: Lookalike): Span {
  return { start: span.start, end: span.end + pattern.replace(/(?<![ \t])[ \t]+$/, '').length };
}

/** One span for each run of whole-line comments, because generated tests have thousands. */
function blocksOf(lines: Lookalike[]): Span[] {
  const blocks: Span[] = [];
  lines.forEach((lookalike, index) => {
    const { line, trailing } = lookalike.word;
    if (!trailing && lines[index - 1]?.word.line === line - 1) blocks.at(-1)!.end = extentOf(lookalike).end;
    else blocks.push(extentOf(lookalike));
  });
  return blocks;
}

function messageFor(prefix: Bytes, model: TestModel): string {
  if (model.calls.length === 0) return 'No RUN line calls FileCheck, so this is never checked.';
  const where = livePrefixesOf(model).includes(prefix) ? ' for this part of the file' : '';
  return `No RUN line enables the prefix ${quote(prefix)}${where}, so this is never checked.`;
}

/** Labels, YAML keys and headings also end with a colon. */
function isDirective({ word, name, pattern, modifier }: Lookalike, prefix: Bytes, model: TestModel): boolean {
  const { uses, leaders } = lineUseOf(model);
  if (name !== prefix || modifier) return word.leader !== '' || leaders.has('');
  if (pattern.trim() === '' || !leaders.has(word.leader.split(/\s/).at(-1)!)) return false;
  if (/(?:^|[-_])CHECK(?![A-Za-z])/.test(prefix)) return true;
  if (!/^[A-Z][A-Z\d_-]+$|^\d+[A-Z][A-Z\d_-]*$/.test(prefix) || model.calls.length === 0) return false;
  if (hasPatternSyntax(pattern)) return true;
  if (word.leader === '' || isWordy(pattern)) return false;
  const isAmongOthers = uses[word.line - 1] === LIVE || uses[word.line + 1] === LIVE;
  return isAmongOthers || livePrefixesOf(model).some((live) => familyOf(live) === familyOf(prefix));
}

/** `GFX` for `GFX11-TRUE16`. */
function familyOf(prefix: Bytes): Bytes {
  return /^\d*[A-Za-z]*/.exec(prefix)![0];
}

function fixesFor(prefix: Bytes, lines: Lookalike[], model: TestModel): Fix[] {
  const renames = livePrefixesOf(model)
    .filter((live) => live !== prefix)
    .slice(0, MAX_OFFERS)
    .map((live) => ({
      title: `Change the prefix to ${quote(live)}`,
      edits: lines.map(({ span: { start } }) => ({ start, end: start + prefix.length, text: live })),
      safe: false,
    }));
  const additions = model.calls.slice(0, MAX_OFFERS).flatMap(({ prefixes, span, region, run }) => {
    const { start } = lines[0]!.span;
    if (!region || start < region.start || start >= region.end || !model.source.textOf(span).endsWith('FileCheck'))
      return [];
    const option = prefixes.length > 0 ? ` --check-prefix=${prefix}` : ` --check-prefixes=CHECK,${prefix}`;
    const title = `Enable ${quote(prefix)} in the RUN line on line ${model.source.lineAt(run.span.start) + 1}`;
    return { title, edits: [insertAt(span.end, option)], safe: false };
  });
  return [...renames, ...additions];
}
