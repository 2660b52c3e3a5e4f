import path from 'node:path';
import { OPTIONS, spell } from '../../filecheck/command-line/option-table';
import { litHas } from '../../script/dialect';
import type { KeywordLine } from '../../script/script';
import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { knownFeatures } from '../model/conditions';
import { linesOf, strayWordsOf } from '../model/lines';
import { directiveAt, livePrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { substitutionNames } from '../model/run-lines';
import { variablesIn } from '../model/variables';
import { TEST_SUFFIX } from '../recognize';
import { splitName } from '../rules/directive-names';
import { isHeading } from '../rules/prose';
import type { NearbyFiles } from '../nearby-files';
import { BUILT_INS, DIRECTIVES, KEYWORDS, type Offer, type Proposal } from './descriptions';
import { completeExpectation } from './expectations';

interface Completion {
  /** What a proposal replaces. */
  span: Span;
  /** The likeliest first. */
  proposals: Proposal[];
}

/** Only this much of a line before the cursor is looked at. */
const MAX_CONTEXT = 300;
const MAX_VARIABLES = 500;

/** Gives nothing where the host language's own completion belongs. */
export function completeAt(model: TestModel, offset: number): Completion | undefined {
  const { source, script } = model;
  const line = source.lineSpan(source.lineAt(offset));
  const before = source.bytes.slice(Math.max(line.start, offset - MAX_CONTEXT), offset);
  const keywordLine = script.keywordLines.find(({ body }) => body.start <= offset && offset <= body.end);
  const [typed, proposals] =
    (keywordLine ? inScript(model, keywordLine, before, offset) : undefined) ??
    inPattern(model, before, offset) ??
    either(
      atCommentStart(model, before, source.bytes.slice(offset, line.end)),
      keywordLine ? undefined : completeExpectation(model, before),
    ) ??
    [];
  if (typed === undefined || !proposals?.length) return undefined;
  // An editor may have closed the brace already.
  const end = offset + Number(typed.startsWith('%{') && source.bytes[offset] === '}');
  return { span: { start: offset - typed.length, end }, proposals };
}

const COMMENT_MARKERS: [suffix: RegExp, marker: string][] = [
  [/^\.ll$/, ';'],
  [/^\.(?:f\d*|cuf)$/i, '!'],
  [/^\.(?:test|txt|mir|s|asm|yaml|py|sh|)$/i, '#'],
];

/** For a file with no lit keyword yet, where a test may be about to be written. `file` is absent until it is saved. */
export function completeFirstKeyword(
  source: SourceText,
  offset: number,
  file: string | undefined,
  nearbyFiles: NearbyFiles,
): Completion | undefined {
  const { start } = source.lineSpan(source.lineAt(offset));
  const [, marker, typed] =
    /^[ \t]*([;#!@]+|\/[/*]+|--)?[ \t]*([A-Za-z]*)$/.exec(source.bytes.slice(start, offset)) ?? [];
  const isBelowCode = /^[ \t]*\w/m.test(source.bytes.slice(0, start));
  if (typed === undefined || isBelowCode) return undefined;
  const suffix = path.extname(file ?? '');
  const isTestFile = TEST_SUFFIX.test(suffix) || (!!file && nearbyFiles.configText(path.dirname(file)) !== '');
  // Elsewhere the word must be plainly ours, since an answer hides the editor's own suggestions.
  const isRun = typed !== '' && 'RUN'.startsWith(typed) && (marker !== undefined || suffix === '');
  if (!isRun && !(isTestFile && (marker !== undefined || source.bytes.trim() === typed))) return undefined;
  const usual = COMMENT_MARKERS.find(([pattern]) => pattern.test(suffix))?.[1] ?? '//';
  const lead = marker === undefined ? `${usual} ` : '';
  const proposals = Object.entries(KEYWORDS)
    .filter(([name]) => (isTestFile ? !/^(?:END|REDEFINE)$/.test(name) : name === 'RUN'))
    .filter(([name]) => name.startsWith(typed.toUpperCase()))
    .map(([name, detail]): Proposal => ({ kind: 'directive', label: `${name}:`, text: `${lead}${name}: `, detail }));
  return proposals.length > 0 ? { span: { start: offset - typed.length, end: offset }, proposals } : undefined;
}

function either(one: Offer | undefined, other: Offer | undefined): Offer | undefined {
  return one && other && one[0] === other[0] ? [one[0], [...one[1], ...other[1]]] : (other ?? one);
}

function inScript(model: TestModel, line: KeywordLine, before: Bytes, offset: number): Offer | undefined {
  const isCondition = /^(?:REQUIRES|UNSUPPORTED|XFAIL)$/.test(line.keyword);
  if (isCondition || /%if [^%]*$/.test(before)) return [/[\w.=+-]*$/.exec(before)![0], features(model)];
  const substitution = /(?<!%)%(?:\{[\w/:-]*|[\w/:-]*)$/.exec(before);
  if (substitution) return [substitution[0], substitutions(model, offset)];
  const step = model.script.steps.find(({ lines }) => lines.includes(line));
  const command = model.source.bytes
    .slice(step?.lines[0]!.body.start ?? offset, offset)
    .split(/\||&&/)
    .at(-1)!;
  if (!/filecheck/i.test(command)) return undefined;
  const [, option, values = ''] = /\s--?([\w-]+)[= ]"?([\w,-]*)$/.exec(before) ?? [];
  const typed = values.split(',').at(-1)!;
  if (option?.startsWith('check-prefix') && !typed.startsWith('-')) return [typed, prefixes(model, values.split(','))];
  const choices = OPTIONS.find(({ name }) => name === option)?.choices;
  if (choices && !typed.startsWith('-')) return [typed, choices.map((label) => ({ kind: 'option', label }))];
  const dashes = /(?<=\s)-[\w-]*$/.exec(before);
  return dashes ? [dashes[0], options()] : undefined;
}

function features(model: TestModel): Proposal[] {
  return knownFeatures(model).map((label) => {
    const detail = model.context.features.includes(label) ? 'available in this suite' : 'common in LLVM';
    return { kind: 'feature', label, detail };
  });
}

function substitutions({ runs, expanded }: TestModel, offset: number): Proposal[] {
  const table = runs.find(({ span }) => span.end >= offset)?.command.scope.table ?? expanded.table;
  const isCommon = (name: string): number => Number(name in BUILT_INS);
  return substitutionNames(table)
    .sort((one, other) => isCommon(other.name) - isCommon(one.name))
    .map(({ name, substitution }) => ({
      kind: 'substitution',
      label: name,
      detail: BUILT_INS[name] ?? substitution.value,
    }));
}

function options(): Proposal[] {
  return OPTIONS.filter(({ description }) => description).map(({ name, value, description }) => {
    const label = spell(name);
    return { kind: 'option', label, text: value && name !== 'D' ? `${label}=` : label, detail: description };
  });
}

/** Those that directives have, whether or not a RUN line enables them yet. */
function prefixes(model: TestModel, listed: Bytes[]): Proposal[] {
  const { leaders } = linesOf(model);
  const inactive = strayWordsOf(model)
    .filter(({ text, rest, leader }) => rest.startsWith(':') && /^[A-Z][A-Z\d_-]+$/.test(text) && leaders.has(leader))
    .map(({ text }) => splitName(text).prefix);
  const live = model.checkSets.flatMap(({ checks }) => [...new Set(checks.directives.map(({ prefix }) => prefix))]);
  return [...new Set([...inactive.filter((prefix) => !isHeading(prefix)), ...live])]
    .filter((prefix) => !listed.slice(0, -1).includes(prefix))
    .map((label) => ({ kind: 'prefix', label }));
}

function inPattern(model: TestModel, before: Bytes, offset: number): Offer | undefined {
  const block = /\[\[(#[^\]]*?)?([$@]?\w*)$/.exec(before);
  if (!block) return undefined;
  const checkSets = model.checkSets.filter(
    (checkSet) => directiveAt(checkSet, offset - block[0].length)?.literal === false,
  );
  if (checkSets.length === 0) return undefined;
  const wantsNumber = block[1] !== undefined;
  const proposals = new Map<Bytes, Proposal>();
  const add = (label: Bytes, numeric: boolean, detail: string): void => {
    if (proposals.has(label) || (wantsNumber && !numeric)) return;
    proposals.set(label, { kind: 'variable', label, text: numeric && !wantsNumber ? `#${label}` : label, detail });
  };
  for (const checkSet of checkSets) {
    const earlier = variablesIn(checkSet).filter((each) => each.definition === each && each.part.span.end < offset);
    for (const { name, numeric, part } of earlier.slice(-MAX_VARIABLES).reverse()) {
      add(name.text, numeric, `${model.source.textOf(part.span)}, line ${model.source.lineAt(name.span.start) + 1}`);
    }
    for (const name of checkSet.checks.defined.strings.keys()) add(name, false, 'set by -D');
    for (const name of checkSet.checks.defined.numbers.keys()) add(name, true, 'set by -D');
  }
  const line: Proposal = { kind: 'variable', label: '@LINE', detail: 'the number of this line' };
  return [block[2]!, [...proposals.values(), line]];
}

function atCommentStart(model: TestModel, before: Bytes, after: Bytes): Offer | undefined {
  const [, leader = '', typed] = /(?:^|([^\w\s]+))[ \t]*(\w[\w-]*|)$/.exec(before) ?? [];
  if (typed === undefined || !linesOf(model).leaders.has(leader)) return undefined;
  if (leader === '' && !/^[A-Z]/.test(typed)) return undefined;
  // In a pattern or a command, `#` and `;` start no comment.
  if (/[A-Z\d}]:/.test(before.slice(0, before.length - typed.length))) return undefined;
  const colon = after.startsWith(':') ? '' : ': ';
  const live = livePrefixesOf(model);
  const directives = (live.length > 0 ? live : ['CHECK']).flatMap((prefix) =>
    Object.values(DIRECTIVES).map(({ suffix, meaning }) => [prefix + suffix, meaning]),
  );
  // lit does not read a file of checks alone.
  const keywords = Object.entries(model.script.keywordLines.length > 0 ? KEYWORDS : {}).filter(
    ([keyword]) => keyword !== 'END' && (litHas(model.context.litVersion, 'defines') || !keyword.endsWith('DEFINE')),
  );
  const proposals = [...directives, ...keywords]
    .filter(([name]) => name!.toUpperCase().startsWith(typed.charAt(0).toUpperCase()))
    .map(([name, detail]): Proposal => ({ kind: 'directive', label: `${name}:`, text: name + colon, detail }));
  return [typed, proposals];
}
