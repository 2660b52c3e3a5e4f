// Conditions that can never hold as they are written, and conditions that a test lacks.
import path from 'node:path';
import { type Feature, featuresIn, matchingFeatures } from '../../script/boolean-expression';
import { backEndOf } from '../../tools/back-ends';
import { indexOfAssertsOption } from '../../tools/table';
import { spanIn, streamsOf } from '../model/commands';
import { knownFeatures, TARGET_SUFFIX, withinTime } from '../model/conditions';
import type { ShellCommand, TestModel } from '../model/model';
import { configTextOf } from '../model/suite-info';
import { isNearMiss } from '../spelling';
import { type Finding, type Fix, insertAt, linesAround, quote, replaceWith, styleAt } from './finding';

const SYSTEM =
  'linux|darwin|macosx?|ios|windows|win32|aix|zos|solaris|(?:free|net|open)bsd|fuchsia|android|cygwin|mingw32';
const STARTS_LATE = new RegExp(`^-|^(?:${SYSTEM}|apple|pc|unknown|gnu|msvc|musl)(?![a-z])`);
/** A version or an environment follows these in a triple. */
const ENDS_EARLY = /(?:linux|darwin|macosx|windows|aix|solaris|(?:free|net|open)bsd|apple|pc|-)$/;
const BARE_PART = new RegExp(
  `^(?:(?:x86_64|i[36]86|aarch64|arm64|riscv(?:32|64)|powerpc64(?:le)?|s390x)(?:-(?:\\w+-)?(?:${SYSTEM})[\\w.-]*)?|${SYSTEM})$`,
);

/** A piece of a line such as `3 licm - Number of loads hoisted`, or of its JSON form. */
const STATISTIC = /^(?:\d+|\{\{.*\}\}|\[\[.*\]\]) +[a-z]|Number of|Statistics|\w +- +\w|"[\w-]+\.\w+"|^[\w-]+$/;

const REGISTERED_TARGET = new RegExp(`${TARGET_SUFFIX}$`);
/** The members of these have short names, some of which we do not know, so only those names are compared. */
const FAMILIES = [REGISTERED_TARGET, /^system-/, /^target-/];
/** Families of features that people write by their short names alone. */
const LONG_NAMES: { form: RegExp; longNameOf(name: string): string }[] = [
  {
    form: REGISTERED_TARGET,
    longNameOf: (name) => (backEndOf(name.replace(/-(?:registered|target)$/, '')) ?? '') + TARGET_SUFFIX,
  },
  { form: /^system-/, longNameOf: (name) => `system-${name.toLowerCase()}` },
];

export function featureMistakes(model: TestModel): Finding[] {
  const features = [
    ...model.script.conditions.flatMap(({ expression }) => expression ?? []),
    ...model.runs.flatMap(({ command }) => command.conditions),
  ]
    .flatMap(featuresIn)
    .filter(({ text, span }) => model.source.textOf(span) === text);
  const wrong = features.flatMap(
    (feature) =>
      capitalTrue(feature, model) ??
      (isRequired(feature, model) ? bareName(feature, model) : undefined) ??
      partialTriple(feature, model) ??
      bareName(feature, model) ??
      misspelled(feature, model) ??
      [],
  );
  return [...wrong, ...missingAsserts(model)];
}

function isRequired({ span }: Feature, { script }: TestModel): boolean {
  return script.keywordLines.findLast(({ keywordSpan }) => keywordSpan.start < span.start)?.keyword === 'REQUIRES';
}

function capitalTrue({ text, span }: Feature, model: TestModel): Finding | undefined {
  if (text === 'true' || text.toLowerCase() !== 'true' || model.context.features.includes(text)) return undefined;
  return {
    code: 'misspelled-feature',
    span,
    message: `Only 'true' in lower case is a constant. ${quote(text)} is an unknown feature, and so always false.`,
    fixes: [replaceWith(span, 'true', true)],
  };
}

/** `arm` for `arm-registered-target`, or `linux` for `system-linux`, in a suite that has only the long names. */
function bareName({ text, span }: Feature, model: TestModel): Finding | undefined {
  const { features } = model.context;
  const known = knownFeatures(model);
  const family = LONG_NAMES.find(({ longNameOf }) => known.includes(longNameOf(text)));
  if (!family || model.test.suite.configFile === undefined) return undefined;
  const meant = family.longNameOf(text);
  const hasLongNames = features.some((name) => family.form.test(name));
  const hasBareNames = features.some((name) => known.includes(family.longNameOf(name)));
  // A config that names it, and has not added the long name, may add the bare one in another build.
  const mayBeAdded = !features.includes(meant) && isInConfig(text, model);
  if (!hasLongNames || hasBareNames || mayBeAdded) return undefined;
  return {
    code: 'misspelled-feature',
    span,
    message: `The feature ${quote(text)} is unknown, and so always false. Did you mean ${quote(meant)}?`,
    fixes: [replaceWith(span, meant, false)],
  };
}

/** Only an evaluated config tells which names its suite uses. */
function misspelled({ text, regex, span }: Feature, model: TestModel): Finding | undefined {
  if (regex || model.test.suite.configFile === undefined) return undefined;
  const known = knownFeatures(model);
  const meant = known.includes(text) ? [] : known.filter((name) => isMistypingOf(text, name));
  if (meant.length === 0 || isInConfig(text, model)) return undefined;
  // A suite that has `target_ARM` has `target_X86` in another build, whatever LLVM calls that.
  const stem = /^[A-Za-z]+[-_]/.exec(text)?.[0] ?? text;
  const hasFamily =
    model.context.features.some((name) => name.startsWith(stem)) ||
    new RegExp(`["']${stem.replace(/[.+]/g, '.')}["'{%]`).test(configTextOf(model));
  if (hasFamily && !meant.some((name) => name.startsWith(stem) || model.context.features.includes(name)))
    return undefined;
  return {
    code: 'misspelled-feature',
    span,
    message: `The feature ${quote(text)} is unknown, and so always false. Did you mean ${quote(meant[0]!)}?`,
    fixes: meant.map((name) => replaceWith(span, name, meant.length === 1)),
  };
}

function isInConfig(feature: string, model: TestModel): boolean {
  return ['"', "'"].some((mark) => configTextOf(model).includes(mark + feature + mark));
}

/** The feature is `target=` and the whole triple, and a condition must match all of it. */
function partialTriple(feature: Feature, model: TestModel): Finding | undefined {
  const { text, span, regex } = feature;
  const { features } = model.context;
  const isBare =
    BARE_PART.test(text) &&
    features.some((name) => name.startsWith('target=')) &&
    !features.some((name) => BARE_PART.test(name)) &&
    !knownFeatures(model).includes(text);
  if (!text.startsWith('target=') && !isBare) return undefined;
  const written = text.replace(/^target=/, '');
  const bare = written.replace(/\{\{\(?|\)?\}\}/g, '');
  const isShort = !(regex && /[.*+[\\]/.test(bare)) && bare.split('|').every((each) => each.split('-').length < 3);
  const [lacksStart, lacksEnd] = [STARTS_LATE.test(bare), isShort || ENDS_EARLY.test(bare)];
  if (!isBare && !lacksStart && !lacksEnd) return undefined;
  if (withinTime(feature, () => matchingFeatures(feature, features).length) !== 0 || isInConfig(text, model))
    return undefined;
  const whole = written.replace(/^\{\{([^()]*\|[^()]*)\}\}$/, '{{($1)}}');
  const meant = `target=${lacksStart ? '{{.*}}' : ''}${whole}${lacksEnd || isBare ? '{{.*}}' : ''}`;
  return {
    code: 'partial-triple',
    span,
    message: `A condition must match the whole triple, so ${quote(text)} is always false. Write ${quote(meant)}.`,
    // These may be meant: some suites have bare names as features, and some triples are short.
    quiet: isBare || /^(?:avr|msp430|nvptx|wasm|spirv|bpf|amdgcn|r600)/.test(bare),
    fixes: [replaceWith(span, meant, false)],
  };
}

/** Adds a REQUIRES line above the test's first line for lit. */
export function requirementFix(feature: string, { script, source }: TestModel): Fix {
  const first = script.keywordLines[0]!.keywordSpan;
  const { leader, newline } = styleAt(first.start, source);
  const line = `${leader}REQUIRES: ${feature}${leader.includes('/*') ? ' */' : ''}${newline}`;
  const edits = [insertAt(linesAround(first, source).start, line)];
  return { title: `Add 'REQUIRES: ${feature}'`, edits, certain: false };
}

function missingAsserts(model: TestModel): Finding[] {
  const { commands, script, nearbyFiles, paths } = model;
  const namesAsserts = ({ text }: Feature): boolean => /assert|debug|stats/i.test(text);
  const isGuarded = script.conditions.some(({ expression }) => expression && featuresIn(expression).some(namesAsserts));
  return (isGuarded ? [] : commands).flatMap((command) => {
    const option = command.args[indexOfAssertsOption(command.name, command.texts)];
    if (!option || command.run.command.conditions.flatMap(featuresIn).some(namesAsserts)) return [];
    if (/["']assert/.test(nearbyFiles.localConfigText(path.dirname(paths.source)))) return [];
    const isStats = option.text.endsWith('stats');
    return {
      code: 'needs-asserts',
      span: spanIn(command, option),
      message: `${quote(option.text.replace(/(?<=only)=.*/, ''))} ${isStats ? 'prints nothing' : 'is rejected'} in a build without assertions, and the test does not require them.`,
      quiet: isStats && !mayReadStatistics(command, model),
      fixes: [requirementFix('asserts', model)],
    };
  });
}

/** Without assertions, `-stats` is accepted. It breaks only a test that looks at what it prints. */
function mayReadStatistics(command: ShellCommand, { calls, checkSets, source }: TestModel): boolean {
  if (command.texts.some((text) => /info-output-file|stats-file/.test(text))) return true;
  if (streamsOf(command).stderr === 'log') return false;
  const call = calls.find((each) => each.command === command.downstream);
  const checks = call && checkSets.find((each) => each.calls.includes(call))?.checks;
  return checks?.directives.some(({ pattern }) => STATISTIC.test(source.textOf(pattern))) ?? true;
}

function isMistypingOf(written: string, known: string): boolean {
  if (written.includes('=')) return false;
  if (known === 'asserts' && /^assertions?$/.test(written)) return true;
  const family = FAMILIES.find((pattern) => pattern.test(written) && pattern.test(known));
  // The sanitizers' names differ from each other by one letter.
  if (!family) return isNearMiss(written, known) && !written.endsWith('san');
  const [name, member] = [written.replace(family, ''), known.replace(family, '')];
  const isAlias = known.endsWith(TARGET_SUFFIX) && backEndOf(name) === member;
  return isAlias || isNearMiss(name, member);
}
