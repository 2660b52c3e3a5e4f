import { OPTIONS, spell } from '../../filecheck/command-line/option-table';
import { type Feature, featuresIn, matchingFeatures } from '../../script/boolean-expression';
import { conditionHolds } from '../../script/conditions';
import { expandText, type Scope, type SubstitutionUse } from '../../script/expand-text';
import { MappedText } from '../../script/mapped-text';
import type { Condition, KeywordLine } from '../../script/script';
import { type Span, touches } from '../../text/span';
import { withinTime } from '../model/conditions';
import type { RunLine, TestModel } from '../model/model';
import { SHIELD } from '../model/suite-info';
import { BUILT_INS, KEYWORDS } from './descriptions';
import { code, codeBlock, type Hover, list } from './markdown';

const NO_CONFIG = "The suite's config has not been evaluated";
const EFFECTS: Record<Condition['keyword'], [whenFalse: string, whenTrue: string]> = {
  REQUIRES: ['so the test is skipped', 'so it lets the test run'],
  UNSUPPORTED: ['so it lets the test run', 'so the test is skipped'],
  XFAIL: ['so it does not excuse a failure', 'so the test is expected to fail'],
};

export function hoverInScript(model: TestModel, line: KeywordLine, offset: number): Hover {
  const whole = { start: line.keywordSpan.start, end: line.body.end };
  const meaning = `**${line.keyword}**: ${KEYWORDS[line.keyword]}`;
  const run = model.runs.find(({ span }) => touches(span, offset));
  const detail = substitutionAt(model, run, offset) ?? (run && optionAt(model, run, offset));
  if (run)
    return { span: detail?.span ?? whole, paragraphs: [...(detail?.paragraphs ?? []), ...expansionOf(run, model)] };
  if (detail) return detail;
  const onLine = model.script.conditions.filter((condition) => condition.line === line.line);
  const pointedAt = onLine.find(({ span }) => touches(span, offset));
  const values = (pointedAt ? [pointedAt] : onLine).flatMap((condition) => valueOf(condition, model));
  return { span: pointedAt?.span ?? whole, paragraphs: [meaning, ...values] };
}

function expansionOf({ command, variants }: RunLine, { configured }: TestModel): string[] {
  const isIncomplete = !configured && (variants.length > 1 || variants[0]!.unknowns.length > 0);
  const text = command.text.toString();
  return [
    text === '' ? 'This RUN line expands to nothing.' : codeBlock(text, 'shellscript'),
    ...(isIncomplete ? [`${NO_CONFIG}, so its substitutions and features are missing here.`] : []),
  ];
}

/** On a DEFINE line, a substitution has the value that the next RUN line gives it. */
function substitutionAt(model: TestModel, run: RunLine | undefined, offset: number): Hover | undefined {
  const { command } = run ?? model.runs.find(({ span }) => span.start > offset) ?? {};
  const scope = command?.scope ?? { context: model.context, table: model.expanded.table, decide: () => false };
  const written = model.source.lineSpan(model.source.lineAt(offset));
  const uses = run
    ? run.variants.flatMap(({ uses }) => uses)
    : expandText(MappedText.copy(model.source.bytes, written), scope).uses;
  const isHere = ({ span, substitution }: SubstitutionUse): boolean =>
    span !== undefined && span.start <= offset && offset < span.end && substitution.pattern !== SHIELD[0];
  const use = uses.find(isHere);
  return use?.span && { span: use.span, paragraphs: describeUse(use, use.span, scope, model) };
}

function describeUse({ substitution }: SubstitutionUse, span: Span, scope: Scope, model: TestModel): string[] {
  const { origin, pattern } = substitution;
  const value = expandText(MappedText.copy(model.source.bytes, span), scope).text.toString();
  const source =
    origin === 'built-in'
      ? `Built into lit${pattern in BUILT_INS ? `: ${BUILT_INS[pattern]}` : ''}.`
      : origin === 'config'
        ? `From the config of the suite ${code(model.test.suite.name)}.`
        : `From the ${origin.keyword} on line ${model.source.lineAt(origin.lines[0]!.keywordSpan.start) + 1}.`;
  return [`${code(model.source.textOf(span).trim())} is ${value === '' ? 'empty' : code(value)}`, source];
}

function optionAt({ calls }: TestModel, run: RunLine, offset: number): Hover | undefined {
  for (const { parsed, words, line } of calls.filter((call) => call.run === run)) {
    for (const { name, index } of parsed.uses) {
      const span = words[index] && line.text.sourceOf(words[index].span);
      const description = OPTIONS.find((option) => option.name === name)?.description;
      if (span && description && touches(span, offset))
        return { span, paragraphs: [`${code(spell(name))}: ${description}`] };
    }
  }
  return undefined;
}

function valueOf(condition: Condition, model: TestModel): string[] {
  const { keyword, text, expression } = condition;
  if (!expression) return text === '*' && keyword === 'XFAIL' ? [`${code(text)} is always true.`] : [];
  const hasConfig = model.test.suite.configFile !== undefined;
  const explain = (): string[] => {
    const holds = conditionHolds(condition, model.context);
    const where = hasConfig ? 'in this suite' : 'with the built-in defaults';
    return [
      `${code(text)} is **${holds}** ${where}, ${EFFECTS[keyword][Number(holds)]}.`,
      list(featuresIn(expression).map((feature) => availabilityOf(feature, model))),
      ...(hasConfig ? [] : [`${NO_CONFIG}, so its features are missing here.`]),
    ];
  };
  return withinTime(expression, explain) ?? [`The regex in ${code(text)} takes too long to match.`];
}

function availabilityOf(feature: Feature, { context }: TestModel): string {
  const matches = matchingFeatures(feature, context.features);
  if (!feature.regex) return `${code(feature.text)} is ${matches.length > 0 ? 'available' : 'not available'}`;
  return `${code(feature.text)} matches ${matches.length > 0 ? matches.slice(0, 5).map(code).join(', ') : 'no feature'}`;
}
