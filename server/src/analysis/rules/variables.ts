import { mustPass, whereIs } from '../model/lookup';
import type { CheckSet, TestModel } from '../model/model';
import { type Occurrence, variablesIn } from '../model/variables';
import { skeletonOf, slipBetween } from '../spelling';
import { attributeAt, literalFixes } from './attributes';
import { type Finding, insertAt, quote, replaceWith } from './finding';

/** Looking for the variable that was meant takes a pass over all of them. */
const MAX_SUGGESTIONS = 50;

export function variableMistakes(model: TestModel): Finding[] {
  if (!model.source.bytes.includes('[[')) return [];
  const findings: Finding[] = [];
  for (const checkSet of model.checkSets.filter(({ merged }) => !merged)) {
    const knowsDefinitions = checkSet.calls.some(mustPass);
    const isLlvm = checkSet.calls.some(({ dialect }) => dialect === 'llvm');
    let undefinedCount = 0;
    for (const occurrence of variablesIn(checkSet)) {
      const { definition, part } = occurrence;
      if (definition === occurrence) {
        if (part.kind === 'string-definition' && !part.regex && isLlvm) findings.push(emptyCapture(occurrence));
      } else if (definition === undefined) {
        const others = undefinedCount++ < MAX_SUGGESTIONS ? variablesIn(checkSet) : [];
        if (knowsDefinitions) findings.push(undefinedVariable(occurrence, others, checkSet, model));
      } else if (definition !== 'option' && isFromEarlierBlock(occurrence, definition, model)) {
        const line = model.source.lineAt(definition.name.span.start) + 1;
        const message = `${quote(occurrence.name.text)} is captured on line ${line}, in an earlier CHECK-LABEL block.`;
        findings.push({ code: 'earlier-block-variable', span: occurrence.name.span, message });
      }
    }
  }
  return findings;
}

/** `#0`, `!0` and `@name` belong to a whole module, so they are captured once on purpose. */
function isFromEarlierBlock(use: Occurrence, definition: Occurrence, { source }: TestModel): boolean {
  if (!definition.label || definition.label === use.label || use.name.text.startsWith('$')) return false;
  const { part } = definition;
  const regex = part.kind === 'string-definition' ? (part.regex?.source ?? '') : '';
  return !/[#!@]/.test(source.bytes.charAt(part.span.start - 1) + regex.charAt(0));
}

function emptyCapture({ name, part, replaced, label }: Occurrence): Finding {
  const isInReach = replaced === 'option' || (replaced !== undefined && replaced.label === label);
  const capture = replaceWith(part.span, `[[${name.text}:.*]]`, !isInReach);
  return {
    code: 'empty-capture',
    span: part.span,
    message: `${quote(name.text)} is defined with no regex: it captures nothing, and its uses check nothing.`,
    fixes: isInReach ? [replaceWith(part.span, `[[${name.text}]]`, false), capture] : [capture],
  };
}

function undefinedVariable(use: Occurrence, others: Occurrence[], checkSet: CheckSet, model: TestModel): Finding {
  const { name, part, directive } = use;
  const attribute = attributeAt(name.span.start, directive, model);
  if (attribute) return attribute;
  const earlier = others.filter((other) => other.definition === other && other.name.span.start < name.span.start);
  const twin = earlier.find((other) => other.name.text === name.text && other.numeric !== use.numeric);
  const meant = earlier.findLast((other) => other.numeric === use.numeric && isSimilar(name.text, other.name.text));
  const fixes = [
    ...(twin && !use.numeric ? [replaceWith(part.span, `[[#${name.text}]]`, false)] : []),
    ...(meant ? [replaceWith(name.span, meant.name.text, false)] : []),
    ...(use.numeric ? [] : [{ title: 'Capture it here', edits: [insertAt(name.span.end, ':.*')], certain: false }]),
    ...literalFixes(directive, false),
  ];
  const isOnlyInNot = earlier.some((other) => other.name.text === name.text && other.directive.kind === 'not');
  const advice = isOnlyInNot ? ' A capture in a -NOT never gets a value.' : adviceFor(use, twin, meant);
  const under = circumstanceOf(checkSet, model);
  const message = `The variable ${quote(name.text)} is undefined${under}.${advice}`;
  return { code: 'undefined-variable', span: name.span, message, fixes };
}

function circumstanceOf({ calls, options }: CheckSet, model: TestModel): string {
  const call = calls.find(mustPass)!;
  const hasOthers = model.checkSets.length > 1;
  if (model.isRustTest) return hasOthers ? ` with the prefixes ${options.checkPrefixes.join(', ')}` : '';
  return hasOthers || call.test ? ` under the RUN line on ${whereIs(call, model)}` : '';
}

function adviceFor({ forgotten }: Occurrence, twin?: Occurrence, meant?: Occurrence): string {
  if (forgotten) return " --enable-var-scope forgets it at each CHECK-LABEL, unless its name starts with '$'.";
  if (twin) return ` It is captured as a ${twin.numeric ? 'number' : 'string'}.`;
  return meant ? ` Did you mean ${quote(meant.name.text)}?` : '';
}

function isSimilar(written: string, meant: string): boolean {
  if (written === meant) return false;
  return skeletonOf(written) === skeletonOf(meant) || (meant.length > 2 && slipBetween(written, meant) !== undefined);
}
