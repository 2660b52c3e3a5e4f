import type { Directive } from '../../filecheck/syntax/tree';
import { decodeUtf8 } from '../../text/bytes';
import { type Span, touches } from '../../text/span';
import { directiveAt, hasPrefix, whereIs } from '../model/lookup';
import type { CheckSet, FileCheckCall, TestModel } from '../model/model';
import { type Occurrence, variablesIn } from '../model/variables';
import { DIRECTIVES } from './descriptions';
import { hoverInExpectation } from './expectations';
import { hoverInScript } from './hover-script';
import { code, codeBlock, type Hover, list, shorten } from './markdown';

const MAX_LISTED = 10;
const MAX_COMMAND = 120;

export function hoverAt(model: TestModel, offset: number): Hover | undefined {
  const line = model.script.keywordLines.find(({ keywordSpan, body }) =>
    touches({ start: keywordSpan.start, end: body.end }, offset),
  );
  return line
    ? hoverInScript(model, line, offset)
    : (hoverInChecks(model, offset) ?? hoverInExpectation(model, offset));
}

function hoverInChecks(model: TestModel, offset: number): Hover | undefined {
  const live = model.checkSets.flatMap((checkSet) => {
    const directive = directiveAt(checkSet, offset);
    return directive ? { checkSet, directive } : [];
  });
  if (!live[0]) return undefined;
  const { directive } = live[0];
  const checkSets = live.map(({ checkSet }) => checkSet);
  return (
    lineNumberAt(directive, offset, model) ??
    variableAt(checkSets, offset, model) ??
    aboutDirective(directive, checkSets, model)
  );
}

function lineOf({ start }: Span, { source }: TestModel): number {
  return source.lineAt(start) + 1;
}

/** A file's name is the user's text too. */
function placeOf(call: FileCheckCall, model: TestModel): string {
  return whereIs(call, model).replace(/(?<= of ).*/s, code);
}

function aboutDirective(directive: Directive, checkSets: CheckSet[], model: TestModel): Hover {
  const { keyword, pattern, kind, literal, count } = directive;
  const meaning = DIRECTIVES[kind].meaning.replace('this many', String(count));
  const calls = checkSets.flatMap(({ calls }) => calls).filter((call) => hasPrefix(call, directive.prefix));
  const runs = [...new Map(calls.map((call) => [call.run, call])).values()];
  runs.sort(
    (one, other) =>
      (one.test?.path ?? '').localeCompare(other.test?.path ?? '') || one.run.span.start - other.run.span.start,
  );
  const shown = runs
    .slice(0, MAX_LISTED)
    .map((call) => `${placeOf(call, model)}: ${code(shorten(call.run.run.text.trim().toString(), MAX_COMMAND))}`);
  return {
    span: { start: keyword.start, end: pattern.end },
    paragraphs: [
      `${code(model.source.textOf(keyword))} ${meaning}${literal ? ' It is plain text, with no regex or variable.' : ''}`,
      `Used by ${runs.length === 1 ? 'this RUN line' : `${runs.length} RUN lines`}:`,
      list(runs.length > MAX_LISTED ? [...shown, `and ${runs.length - MAX_LISTED} more`] : shown),
    ],
  };
}

function lineNumberAt({ parts, keyword }: Directive, offset: number, model: TestModel): Hover | undefined {
  const uses = parts.flatMap((part) => (part.kind === 'numeric' ? part.uses : []));
  const name = uses.find(({ text, span }) => text === '@LINE' && touches(span, offset));
  const isInPart = model.checkSets.some(({ region }) => region.start > 0 && touches(region, offset));
  const value = isInPart ? ', in the file that split-file makes' : `: ${lineOf(keyword, model)}`;
  return name && { span: name.span, paragraphs: [`${code('@LINE')} is the number of this line${value}.`] };
}

function variableAt(checkSets: CheckSet[], offset: number, model: TestModel): Hover | undefined {
  const found = checkSets.flatMap((checkSet) => {
    const occurrence = variablesIn(checkSet).find(({ name }) => touches(name.span, offset));
    return occurrence ? { occurrence, checkSet } : [];
  });
  if (!found[0]) return undefined;
  const { name, numeric } = found[0].occurrence;
  const origins = new Set(found.map(({ occurrence, checkSet }) => originOf(occurrence, checkSet, model)));
  const title = `${numeric ? 'Numeric' : 'String'} variable ${code(name.text)}`;
  return { span: name.span, paragraphs: [title, ...[...origins].slice(0, MAX_LISTED)] };
}

function originOf(occurrence: Occurrence, checkSet: CheckSet, model: TestModel): string {
  const { definition } = occurrence;
  if (!definition) return `Undefined under the RUN line on ${placeOf(checkSet.calls[0]!, model)}.`;
  if (definition === 'option')
    return list(checkSet.calls.slice(0, MAX_LISTED).map((call) => optionOf(occurrence, call, model)));
  const { keyword, pattern } = definition.directive;
  if (definition === occurrence) return `Captured here by ${code(model.source.textOf(definition.part.span))}`;
  const text = model.source.textOf({ start: keyword.start, end: pattern.end });
  return `Captured on line ${lineOf(keyword, model)}:\n\n${codeBlock(text)}`;
}

function optionOf({ name }: Occurrence, call: FileCheckCall, model: TestModel): string {
  const define = call.parsed.options.defines.find((each) => /(\$?\w+) *=/.exec(each)?.[1] === name.text);
  return `Set on ${placeOf(call, model)} by ${code(`-D${decodeUtf8(define ?? name.text)}`)}`;
}
