// Substitutions that nothing defines, and DEFINEs that nothing uses.
import { simpleCommandsIn } from '../../shell/syntax/tree';
import { isKnownToRun } from '../model/conditions';
import type { CommandLine, RunLine, TestModel, UnknownSubstitution } from '../model/model';
import { invocationOf } from '../model/programs';
import { spanOfStep, substitutionNames } from '../model/run-lines';
import { unevaluatedConfigs } from '../model/suite-info';
import { isNearMiss } from '../spelling';
import { type Finding, insertAt, linesAround, quote, replaceWith } from './finding';

/** Their arguments are text or formats, where `%eax` and `%d` are at home. */
const TAKES_TEXT = /^(?:printf|[ef]?grep|sed|awk|tr|stat|date|find|od)$/;
/** Their options and quoted arguments are text too. */
const MAY_TAKE_TEXT = /^(?:echo|FileCheck.*)$/;
const REGISTER_OR_FORMAT = /^%(?:[a-z]{1,2}|[er](?:[a-d]x|[sd]i|[sbi]p)|[a-z]{1,3}\d+[a-z]?)$/;
/** lit fills these in when it reaches the command. */
const EXPANDED_LATER = /^%\{(?:readfile:|for-each-file)/;
/** A limit, because each unknown name is compared with every known one. */
const MAX_SUSPECTS = 500;
const MAX_NAME = 100;

export function substitutionMistakes(model: TestModel): Finding[] {
  return [...unknownSubstitutions(model), ...unusedDefines(model)];
}

function unknownSubstitutions(model: TestModel): Finding[] {
  const knowsAll = isKnownToRun(model);
  const suspects = model.runs.flatMap((run) => {
    const line = run.variants[0]!;
    const unknowns =
      line.problems.length > 0 ? [] : [...line.unknowns, ...(knowsAll ? gluedBuiltIns(line, model) : [])];
    return unknowns
      .filter(({ name }) => !EXPANDED_LATER.test(name) && (knowsAll || name.startsWith('%{')))
      .map((unknown) => ({ run, unknown }));
  });
  if (suspects.length === 0) return [];
  const known = substitutionNames(model.expanded.table).map(({ name }) => name);
  return suspects.slice(0, MAX_SUSPECTS).flatMap(({ run, unknown }) => {
    const { name } = unknown;
    const isTooEarly = isDefinedAfter(run, name, model);
    const meant = known.includes(name) ? [] : known.filter((each) => isNearMiss(name, each));
    // A lit that we have not verified may have substitutions of its own.
    if (model.test.config.unverifiedLit && name.startsWith('%{') && !isTooEarly && meant.length === 0) return [];
    const isMistake = knowsAll
      ? standsForSomething(unknown, run.variants[0]!)
      : (isTooEarly || meant.length > 0) && !unevaluatedConfigs(model).includes(name);
    return isMistake ? findingFor(unknown, meant, known.includes(name)) : [];
  });
}

function isDefinedAfter({ span }: RunLine, name: string, { script }: TestModel): boolean {
  return script.steps.some(
    (step) =>
      step.keyword === 'DEFINE' && step.definition?.name === name && step.definition.nameSpan.start > span.start,
  );
}

function findingFor({ name, span }: UnknownSubstitution, meant: string[], isDefined: boolean): Finding {
  const advice = meant[0] ? ` Did you mean ${quote(meant[0])}?` : '';
  const escape = { title: "Write '%%' for a plain '%'", edits: [insertAt(span.start, '%')], certain: false };
  return {
    code: 'unknown-substitution',
    span,
    message: isDefined ? `${quote(name)} is needed before it is defined.` : `Nothing defines ${quote(name)}.${advice}`,
    fixes: [...meant.map((each) => replaceWith(span, each, meant.length === 1)), escape],
  };
}

/** lit reads an undefined `%python` as `%p` and `ython`. `%tool` is a temporary file, unless nothing has made it. */
function gluedBuiltIns({ uses, text, list }: CommandLine, { source }: TestModel): UnknownSubstitution[] {
  return uses.slice(0, MAX_SUSPECTS).flatMap(({ substitution: { origin, pattern, value }, span }) => {
    if (!span || origin !== 'built-in' || !/^%[sSpt]$/.test(pattern)) return [];
    const name = /^%.[A-Za-z][\w-]*/.exec(source.bytes.slice(span.start, span.start + MAX_NAME))?.[0];
    if (!name) return [];
    const start = text.bytes.indexOf(value + name.slice(2));
    const isProgram = (): boolean =>
      simpleCommandsIn(list).some((each) => invocationOf(each)?.program.span.start === start);
    if (pattern === '%t' && !(isProgram() && source.bytes.indexOf(name) === span.start)) return [];
    return { name, span: { start: span.start, end: span.start + name.length }, expanded: { start, end: start } };
  });
}

/** Whether a `%name` stands where a program, a file or an option would, and not inside some text. */
function standsForSomething({ name, expanded: { start } }: UnknownSubstitution, line: CommandLine): boolean {
  if (name.startsWith('%{')) return name.endsWith('}');
  return simpleCommandsIn(line.list).some((command) => {
    const call = invocationOf(command);
    const words = call ? [call.program, ...(TAKES_TEXT.test(call.name) ? [] : call.args)] : [];
    return [...words, ...command.redirects.map(({ target }) => target)].some(({ span }) => {
      if (start < span.start || start >= span.end) return false;
      const before = line.text.bytes.slice(span.start, start);
      if (before === '' && span === call?.program.span) return true;
      if (REGISTER_OR_FORMAT.test(name)) return false;
      return before === '' || (!MAY_TAKE_TEXT.test(call?.name ?? '') && /^-(?:[A-Z]|[\w-]+=)$/.test(before));
    });
  });
}

function unusedDefines(model: TestModel): Finding[] {
  const { script, source, context } = model;
  if (!script.steps.some(({ keyword }) => keyword === 'DEFINE')) return [];
  const texts = [
    ...script.steps.map((step) => (step.keyword === 'RUN' ? step.text : (step.definition?.value ?? step.text)).bytes),
    ...context.substitutions.map(([, value]) => value),
    unevaluatedConfigs(model),
  ];
  const used = new Set(texts.join(' ').match(/%\{[\w:-]+\}/g));
  return script.steps.flatMap((step) => {
    if (step.keyword !== 'DEFINE' || !step.definition || used.has(step.definition.name)) return [];
    const lines = linesAround(spanOfStep(step), source);
    return {
      code: 'unused-define',
      span: step.definition.nameSpan,
      message: `No RUN line uses ${quote(step.definition.name)}.`,
      dimmed: true,
      fixes: [replaceWith(lines, '', false, 'Remove the DEFINE')],
    };
  });
}
