import type { DefineDirective } from '../../script/script';
import { simpleCommandsIn } from '../../shell/syntax/tree';
import { isKnownToRun } from '../model/conditions';
import type { CommandLine, RunLine, TestModel, UnknownSubstitution } from '../model/model';
import { invocationOf } from '../model/programs';
import { unevaluatedConfigs } from '../model/setting';
import { spanOfStep } from '../model/run-lines';
import { substitutionNames } from '../model/substitution-names';
import { isNearMiss, slipBetween } from '../spelling';
import { type Finding, insertAt, quote, replaceWith } from './finding';

/** Their arguments are text or formats, where `%eax` and `%d` are at home. */
const TAKES_TEXT = /^(?:echo|printf|[ef]?grep|sed|awk|tr|stat|date|find|od|FileCheck.*)$/;
/** lit fills these in when it reaches the command. */
const EXPANDED_LATER = /^%\{(?:readfile:|for-each-file)/;
/** Each is compared with every known name. */
const MAX_SUSPECTS = 500;

export function unknownSubstitutions(model: TestModel): Finding[] {
  const suspects = model.runs.flatMap((run) => {
    const [line] = run.variants as [CommandLine];
    if (line.problems.length > 0) return [];
    return [...line.unknowns, ...gluedBuiltIns(line, model)]
      .filter(({ name }) => !EXPANDED_LATER.test(name))
      .map((unknown) => ({ run, line, unknown }));
  });
  if (suspects.length === 0) return [];
  const knowsAll = isKnownToRun(model);
  const names = substitutionNames(model.expanded.table).map(({ name }) => name);
  const candidates = suspects.filter(({ unknown }) => knowsAll || unknown.name.startsWith('%{'));
  return candidates.slice(0, MAX_SUSPECTS).flatMap(({ run, line, unknown }) => {
    const { name, span } = unknown;
    const meant = names.filter((known) => isMistypingOf(name, known));
    const define = definesOf(model).find(({ definition }) => definition?.name === name);
    const isOwnMistake =
      name.startsWith('%{') &&
      (define ? isAfter(define, run) : meant.length > 0) &&
      !unevaluatedConfigs(model).includes(name);
    if (!isOwnMistake && !(knowsAll && standsForSomething(unknown, line))) return [];
    const advice = define
      ? ' It is expanded before its DEFINE takes effect.'
      : meant.map((known) => ` Did you mean ${quote(known)}?`)[0];
    const escape = { title: "Write '%%' for a plain '%'", edits: [insertAt(span.start, '%')], safe: false };
    return {
      code: 'unknown-substitution',
      span,
      message: `Nothing defines ${quote(name)} here.${advice ?? ''}`,
      fixes: [...meant.map((known) => replaceWith(span, known, meant.length === 1 && !define)), escape],
    };
  });
}

export function unusedDefines(model: TestModel): Finding[] {
  const defines = definesOf(model).filter(({ keyword }) => keyword === 'DEFINE');
  if (defines.length === 0) return [];
  const texts = [
    ...model.script.steps.map((step) => (step.keyword === 'RUN' ? step.text : step.definition?.value)?.bytes),
    ...model.context.substitutions.map(([, value]) => value),
    unevaluatedConfigs(model),
  ];
  const used = new Set(texts.join(' ').match(/%\{[\w:-]+\}/g));
  return defines.flatMap((define) => {
    const { definition } = define;
    if (!definition || used.has(definition.name)) return [];
    return {
      code: 'unused-define',
      span: definition.nameSpan,
      message: `No RUN line uses ${quote(definition.name)}.`,
      dimmed: true,
      fixes: [replaceWith(linesOf(define, model), '', false, 'Remove the DEFINE')],
    };
  });
}

function linesOf(define: DefineDirective, { source }: TestModel): { start: number; end: number } {
  const { start, end } = spanOfStep(define);
  return { start: source.lineSpan(source.lineAt(start)).start, end: source.lineSpan(source.lineAt(end) + 1).start };
}

function definesOf({ script }: TestModel): DefineDirective[] {
  return script.steps.filter((step) => step.keyword !== 'RUN');
}

function isAfter(define: DefineDirective, { span }: RunLine): boolean {
  return spanOfStep(define).start > span.start;
}

function isMistypingOf(written: string, known: string): boolean {
  return isNearMiss(written, known) || (known.length > 5 && slipBetween(written, known) === 'missing');
}

/** lit reads an undefined `%python` as `%p` and `ython`. */
function gluedBuiltIns({ uses, text }: CommandLine, { source }: TestModel): UnknownSubstitution[] {
  return uses.flatMap(({ substitution, span }) => {
    if (!span || substitution.origin !== 'built-in' || !/^%[sSp]$/.test(substitution.pattern)) return [];
    const name = /^%.[A-Za-z][\w-]*/.exec(source.bytes.slice(span.start, span.start + 100))?.[0];
    if (!name) return [];
    const start = text.bytes.indexOf(substitution.value + name.slice(2));
    return { name, span: { start: span.start, end: span.start + name.length }, expanded: { start, end: start } };
  });
}

/** Whether a `%name` stands where a program, a file or an option would, and not inside some text. */
function standsForSomething({ name, expanded }: UnknownSubstitution, line: CommandLine): boolean {
  if (name.startsWith('%{')) return name.endsWith('}');
  return simpleCommandsIn(line.list).some((command) => {
    const invocation = invocationOf(command);
    const args = invocation && !TAKES_TEXT.test(invocation.name) ? invocation.args : [];
    const words = [
      ...(invocation ? [invocation.program] : []),
      ...args,
      ...command.redirects.map(({ target }) => target),
    ];
    return words.some(({ span }) => {
      if (expanded.start < span.start || expanded.start >= span.end) return false;
      const before = line.text.bytes.slice(span.start, expanded.start);
      return before === '' || (name.length > 4 && /^-(?:[A-Z]|[\w-]+=)$/.test(before));
    });
  });
}
