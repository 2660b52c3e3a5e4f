import type { Directive } from '../../filecheck/syntax/tree';
import { decodeUtf8 } from '../../text/bytes';
import { type Span, touches } from '../../text/span';
import { directiveAt, hasPrefix } from '../model/lookup';
import type { FileCheckCall, Reading, TestModel } from '../model/model';
import { type Occurrence, variablesIn } from '../model/variables';
import { DIRECTIVES } from './descriptions';
import { code, codeBlock, type Hover, list, shorten } from './markdown';

const MAX_LISTED = 10;
const MAX_COMMAND = 120;

export function hoverInChecks(model: TestModel, offset: number): Hover | undefined {
  const live = model.readings.flatMap((reading) => {
    const directive = directiveAt(reading, offset);
    return directive ? { reading, directive } : [];
  });
  if (!live[0]) return undefined;
  const { directive } = live[0];
  const readings = live.map(({ reading }) => reading);
  return (
    lineNumberAt(directive, offset, model) ??
    variableAt(readings, offset, model) ??
    aboutDirective(directive, readings, model)
  );
}

function lineOf({ start }: Span, { source }: TestModel): number {
  return source.lineAt(start) + 1;
}

function aboutDirective(directive: Directive, readings: Reading[], model: TestModel): Hover {
  const { keyword, pattern, kind, literal, count } = directive;
  const meaning = DIRECTIVES[kind].meaning.replace('this many', String(count));
  const calls = readings.flatMap(({ calls }) => calls).filter((call) => hasPrefix(call, directive.prefix));
  const runs = [...new Set(calls.map(({ run }) => run))];
  runs.sort((one, other) => one.span.start - other.span.start);
  const shown = runs.slice(0, MAX_LISTED).map(({ span, run }) => {
    return `line ${lineOf(span, model)}: ${code(shorten(run.text.trim().toString(), MAX_COMMAND))}`;
  });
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
  const isInPart = model.readings.some(({ region }) => region.start > 0 && touches(region, offset));
  const value = isInPart ? ', in the file that split-file makes' : `: ${lineOf(keyword, model)}`;
  return name && { span: name.span, paragraphs: [`${code('@LINE')} is the number of this line${value}.`] };
}

function variableAt(readings: Reading[], offset: number, model: TestModel): Hover | undefined {
  const found = readings.flatMap((reading) => {
    const occurrence = variablesIn(reading).find(({ name }) => touches(name.span, offset));
    return occurrence ? { occurrence, reading } : [];
  });
  if (!found[0]) return undefined;
  const { name, numeric } = found[0].occurrence;
  const origins = new Set(found.map(({ occurrence, reading }) => originOf(occurrence, reading, model)));
  const title = `${numeric ? 'Numeric' : 'String'} variable ${code(name.text)}`;
  return { span: name.span, paragraphs: [title, ...[...origins].slice(0, MAX_LISTED)] };
}

function originOf(occurrence: Occurrence, reading: Reading, model: TestModel): string {
  const { definition } = occurrence;
  if (!definition) return `Undefined under the RUN line on line ${lineOf(reading.calls[0]!.run.span, model)}.`;
  if (definition === 'option')
    return list(reading.calls.slice(0, MAX_LISTED).map((call) => optionOf(occurrence, call, model)));
  const { keyword, pattern } = definition.directive;
  if (definition === occurrence) return `Captured here by ${code(model.source.textOf(definition.part.span))}`;
  const text = model.source.textOf({ start: keyword.start, end: pattern.end });
  return `Captured on line ${lineOf(keyword, model)}:\n\n${codeBlock(text)}`;
}

function optionOf({ name }: Occurrence, { parsed, run }: FileCheckCall, model: TestModel): string {
  const define = parsed.options.defines.find((each) => /(\$?\w+) *=/.exec(each)?.[1] === name.text);
  return `Set on line ${lineOf(run.span, model)} by ${code(`-D${decodeUtf8(define ?? name.text)}`)}`;
}
