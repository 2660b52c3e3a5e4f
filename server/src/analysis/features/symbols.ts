// The names of a test that can be followed and renamed: variables, prefixes and DEFINEs.
import type { Bytes } from '../../text/bytes';
import { type Span, touches } from '../../text/span';
import { checkFilesOf } from '../model/analyze';
import { directiveAt, hasPrefix } from '../model/lookup';
import type { CheckSet, FileCheckCall, NameInOption, TestModel } from '../model/model';
import { spanOfStep } from '../model/run-lines';
import { type Occurrence, variablesIn } from '../model/variables';
import type { OtherFile } from '../nearby-files';

export interface TestSymbol {
  kind: 'variable' | 'prefix' | 'define';
  name: Bytes;
  /** The occurrence that was asked about. */
  span: Span;
  definitions: Span[];
  /** Every occurrence, in file order, with the definitions that spell out the name. */
  occurrences: Span[];
  /** Where it stands in the tests that read this file's checks, or in the files that this test reads checks from. */
  elsewhere: { file: OtherFile; span: Span; isDefinition: boolean }[];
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
  return { kind: 'define', name: found.name, span: found.span, definitions, occurrences, elsewhere: [] };
}

/** The calls that read this file with a prefix. */
export function callsWithPrefix({ calls }: TestModel, prefix: Bytes): FileCheckCall[] {
  return calls.filter((call) => call.region && hasPrefix(call, prefix));
}

function prefixAt(model: TestModel, offset: number): TestSymbol | undefined {
  const spanOf = ({ start }: Span, prefix: Bytes): Span => ({ start, end: start + prefix.length });
  const inDirectives = model.checkSets
    .flatMap((checkSet) => directiveAt(checkSet, offset) ?? [])
    .filter(({ keyword }) => offset < keyword.end)
    .map(({ prefix, keyword }) => ({ text: prefix, span: spanOf(keyword, prefix) }));
  const inCalls = model.calls
    .flatMap(({ region, checkFile, test, prefixes }) => ((region || checkFile) && !test ? prefixes : []))
    .filter(({ span, exact }) => exact && touches(span, offset));
  const [found] = [...inDirectives, ...inCalls];
  if (!found) return undefined;
  const all = model.calls.filter((call) => (call.region || call.checkFile) && hasPrefix(call, found.text));
  const calls = all.filter(({ test }) => !test);
  const namesIn = ({ prefixes }: FileCheckCall): NameInOption[] => prefixes.filter(({ text }) => text === found.text);
  const named = calls.flatMap(namesIn).map(({ span }) => span);
  const directives = model.checkSets.flatMap(({ checks }) =>
    checks.directives.filter(({ prefix }) => prefix === found.text),
  );
  const inTests = all.flatMap((call) =>
    call.test ? { file: call.test, span: namesIn(call)[0]?.span ?? call.span, isDefinition: true } : [],
  );
  const inCheckFiles = checkFilesOf(model).flatMap(({ file, checkSets }) => {
    const directives = checkSets.flatMap(({ checks }) =>
      checks.directives.filter(({ prefix }) => prefix === found.text),
    );
    return inOrder(directives.map(({ keyword }) => spanOf(keyword, found.text))).map((span) => ({
      file,
      span,
      isDefinition: false,
    }));
  });
  return {
    elsewhere: [...inTests, ...inCheckFiles],
    kind: 'prefix',
    name: found.text,
    span: found.span,
    definitions: inOrder(calls.map((call) => namesIn(call)[0]?.span ?? call.span)),
    occurrences: inOrder([...named, ...directives.map(({ keyword }) => spanOf(keyword, found.text))]),
  };
}

/** Where the value of an occurrence is set: in a pattern, or in the -D of each call. */
export function definitionSpans({ definition, name }: Occurrence, { calls }: CheckSet): Span[] {
  if (definition !== 'option') return definition ? [definition.name.span] : [];
  return calls.flatMap(({ defines, test }) =>
    defines.filter(({ text }) => !test && text === name.text).map(({ span }) => span),
  );
}

/** Tests reuse a name in block after block, so only the occurrences that share a value belong together. */
function variableAt(model: TestModel, offset: number): TestSymbol | undefined {
  const { checkSets, calls } = model;
  const inOption = calls
    .flatMap(({ defines, test }) => (test ? [] : defines))
    .find(({ span, exact }) => exact && touches(span, offset));
  const names = checkSets.flatMap((checkSet) => variablesIn(checkSet).map(({ name }) => name));
  const found = inOption ?? names.find(({ span }) => touches(span, offset));
  if (!found) return undefined;
  const links = new Map<number, Span[]>();
  const link = (from: Span, to: Span): unknown => links.get(from.start)?.push(to) ?? links.set(from.start, [to]);
  const definitions: Span[] = inOption ? [inOption.span] : [];
  for (const checkSet of checkSets) {
    for (const occurrence of variablesIn(checkSet).filter(({ name }) => name.text === found.text)) {
      const { span } = occurrence.name;
      for (const definition of definitionSpans(occurrence, checkSet)) {
        link(span, definition);
        link(definition, span);
        if (span.start === found.span.start) definitions.push(definition);
      }
    }
  }
  const reached = new Map([[found.span.start, found.span]]);
  for (const start of reached.keys()) for (const span of links.get(start) ?? []) reached.set(span.start, span);
  const setByOption = (within: CheckSet[]): Span[] =>
    inOrder(
      within
        .flatMap(variablesIn)
        .flatMap(({ name, definition }) => (definition === 'option' && name.text === found.text ? name.span : [])),
    );
  const isFromTests =
    calls.some(({ test }) => test) && setByOption(checkSets).some(({ start }) => start === found.span.start);
  const inTests = (isFromTests ? calls : []).flatMap(({ test, defines }) =>
    defines.filter(({ text }) => text === found.text).map(({ span }) => ({ file: test!, span, isDefinition: true })),
  );
  const inCheckFiles = checkFilesOf(model).flatMap(({ file, checkSets }) => {
    const given = checkSets.filter((checkSet) =>
      checkSet.calls.some(({ defines }) => defines.some(({ span }) => reached.has(span.start))),
    );
    return setByOption(given).map((span) => ({ file, span, isDefinition: false }));
  });
  return {
    kind: 'variable',
    name: found.text,
    span: found.span,
    definitions: inOrder(definitions),
    occurrences: isFromTests ? setByOption(checkSets) : inOrder([...reached.values()]),
    elsewhere: [...inTests, ...inCheckFiles],
  };
}
