// The names of a test that can be followed and renamed: variables, prefixes and DEFINEs.
import type { Bytes } from '../../text/bytes';
import { type Span, touches } from '../../text/span';
import { directiveAt, hasPrefix } from '../model/lookup';
import type { FileCheckCall, NameInOption, Reading, TestModel } from '../model/model';
import { spanOfStep } from '../model/run-lines';
import { type Occurrence, variablesIn } from '../model/variables';

export interface TestSymbol {
  kind: 'variable' | 'prefix' | 'define';
  name: Bytes;
  /** The occurrence that was asked about. */
  span: Span;
  definitions: Span[];
  /** Every occurrence, in file order, with the definitions that spell out the name. */
  occurrences: Span[];
}

export function symbolAt(model: TestModel, offset: number): TestSymbol | undefined {
  return defineAt(model, offset) ?? prefixAt(model, offset) ?? variableAt(model, offset);
}

function inOrder(spans: Span[]): Span[] {
  return [...new Map(spans.map((span) => [span.start, span])).values()].sort((one, other) => one.start - other.start);
}

/** Each `%{name}` in a RUN or DEFINE line, with the span of the name alone. */
function bracedNamesIn({ script, source }: TestModel): { name: Bytes; span: Span }[] {
  const lines = script.steps.flatMap((step) => step.lines);
  return lines.flatMap(({ body }) => {
    const names = source.bytes.slice(body.start, body.end).matchAll(/(?<=(?<!%)%\{)[\w:-]+(?=\})/g);
    return [...names].map(({ 0: name, index }) => ({
      name,
      span: { start: body.start + index, end: body.start + index + name.length },
    }));
  });
}

function defineAt(model: TestModel, offset: number): TestSymbol | undefined {
  const { script } = model;
  const mentions = bracedNamesIn(model);
  const found = mentions.findLast(({ span }) => span.start - '%{'.length <= offset && offset <= span.end + '}'.length);
  const defines = script.steps.filter(
    (step) => step.keyword !== 'RUN' && step.definition?.name === `%{${found?.name}}`,
  );
  if (!found || defines.length === 0) return undefined;
  const occurrences = mentions.filter(({ name }) => name === found.name).map(({ span }) => span);
  const inForce = spanOfStep(defines.findLast((define) => spanOfStep(define).start <= offset) ?? defines[0]!);
  const definitions = occurrences.filter(({ start }) => start >= inForce.start).slice(0, 1);
  return { kind: 'define', name: found.name, span: found.span, definitions, occurrences };
}

/** The calls that read this file with a prefix. */
export function callsWithPrefix({ calls }: TestModel, prefix: Bytes): FileCheckCall[] {
  return calls.filter((call) => call.region && hasPrefix(call, prefix));
}

function prefixAt(model: TestModel, offset: number): TestSymbol | undefined {
  const spanOf = ({ start }: Span, prefix: Bytes): Span => ({ start, end: start + prefix.length });
  const inDirectives = model.readings
    .flatMap((reading) => directiveAt(reading, offset) ?? [])
    .filter(({ keyword }) => offset < keyword.end)
    .map(({ prefix, keyword }) => ({ text: prefix, span: spanOf(keyword, prefix) }));
  const inCalls = model.calls
    .flatMap(({ region, prefixes }) => (region ? prefixes : []))
    .filter(({ span, exact }) => exact && touches(span, offset));
  const [found] = [...inDirectives, ...inCalls];
  if (!found) return undefined;
  const calls = callsWithPrefix(model, found.text);
  const namesIn = ({ prefixes }: FileCheckCall): NameInOption[] => prefixes.filter(({ text }) => text === found.text);
  const named = calls.flatMap(namesIn).map(({ span }) => span);
  const directives = model.readings.flatMap(({ checks }) =>
    checks.directives.filter(({ prefix }) => prefix === found.text),
  );
  return {
    kind: 'prefix',
    name: found.text,
    span: found.span,
    definitions: inOrder(calls.map((call) => namesIn(call)[0]?.span ?? call.span)),
    occurrences: inOrder([...named, ...directives.map(({ keyword }) => spanOf(keyword, found.text))]),
  };
}

/** Where the value of an occurrence is set: in a pattern, or in the -D of each call. */
export function definitionSpans({ definition, name }: Occurrence, { calls }: Reading): Span[] {
  if (definition !== 'option') return definition ? [definition.name.span] : [];
  return calls.flatMap(({ defines }) => defines.filter(({ text }) => text === name.text).map(({ span }) => span));
}

/** Tests reuse a name in block after block, so only the occurrences that share a value belong together. */
function variableAt({ readings, calls }: TestModel, offset: number): TestSymbol | undefined {
  const inOption = calls.flatMap(({ defines }) => defines).find(({ span, exact }) => exact && touches(span, offset));
  const names = readings.flatMap((reading) => variablesIn(reading).map(({ name }) => name));
  const found = inOption ?? names.find(({ span }) => touches(span, offset));
  if (!found) return undefined;
  const links = new Map<number, Span[]>();
  const link = (from: Span, to: Span): unknown => links.get(from.start)?.push(to) ?? links.set(from.start, [to]);
  const definitions: Span[] = inOption ? [inOption.span] : [];
  for (const reading of readings) {
    for (const occurrence of variablesIn(reading).filter(({ name }) => name.text === found.text)) {
      const { span } = occurrence.name;
      for (const definition of definitionSpans(occurrence, reading)) {
        link(span, definition);
        link(definition, span);
        if (span.start === found.span.start) definitions.push(definition);
      }
    }
  }
  const reached = new Map([[found.span.start, found.span]]);
  for (const start of reached.keys()) for (const span of links.get(start) ?? []) reached.set(span.start, span);
  const occurrences = inOrder([...reached.values()]);
  return { kind: 'variable', name: found.text, span: found.span, definitions: inOrder(definitions), occurrences };
}
