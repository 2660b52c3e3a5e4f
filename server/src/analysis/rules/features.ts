// Conditions that can never hold as they are written, and conditions that a test lacks.
import path from 'node:path';
import { type Feature, featuresIn, matchingFeatures } from '../../script/boolean-expression';
import { indexOfAssertsOption } from '../../tools/table';
import { spanIn, streamsOf } from '../model/commands';
import { knownFeatures, TARGET_SUFFIX, withinTime } from '../model/conditions';
import type { TestModel } from '../model/model';
import { configTextOf } from '../model/suite-info';
import { isNearMiss } from '../spelling';
import { type Finding, insertAt, linesAround, quote, replaceWith, styleAt } from './finding';

const SYSTEM =
  'linux|darwin|macosx?|ios|windows|win32|aix|zos|solaris|(?:free|net|open)bsd|fuchsia|android|cygwin|mingw32';
const STARTS_LATE = new RegExp(`^-|^(?:${SYSTEM}|apple|pc|unknown|gnu|msvc|musl)(?![a-z])`);
/** A version or an environment follows these in a triple. */
const ENDS_EARLY = /(?:linux|darwin|macosx|windows|aix|solaris|(?:free|net|open)bsd|apple|pc|-)$/;
const BARE_PART = new RegExp(
  `^(?:(?:x86_64|i[36]86|aarch64|arm64|riscv(?:32|64)|powerpc64(?:le)?|s390x)(?:-(?:\\w+-)?(?:${SYSTEM})[\\w.-]*)?|${SYSTEM})$`,
);

/** The members of these have short names, some of which we do not know, so only those names are compared. */
const FAMILIES = [new RegExp(`${TARGET_SUFFIX}$`), /^system-/, /^target-/];

/** Architectures whose back end has another name. */
const BACK_ENDS: [architecture: RegExp, backEnd: string][] = [
  [/^(?:x86[-_]64|i[36]86|amd64)$/, 'x86'],
  [/^arm64$/, 'aarch64'],
  [/^thumb$/, 'arm'],
  [/^riscv(?:32|64)$/, 'riscv'],
  [/^(?:ppc|powerpc64)(?:64)?(?:le)?$/, 'powerpc'],
  [/^wasm(?:32|64)?$/, 'webassembly'],
  [/^amdgcn$/, 'amdgpu'],
  [/^nvptx64$/, 'nvptx'],
  [/^mips64$/, 'mips'],
  [/^s390x$/, 'systemz'],
];

export function featureMistakes(model: TestModel): Finding[] {
  const features = [
    ...model.script.conditions.flatMap(({ expression }) => expression ?? []),
    ...model.runs.flatMap(({ command }) => command.conditions),
  ]
    .flatMap(featuresIn)
    .filter(({ text, span }) => model.source.textOf(span) === text);
  const wrong = features.flatMap((feature) => partialTriple(feature, model) ?? misspelled(feature, model) ?? []);
  return [...wrong, ...missingAsserts(model)];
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

function missingAsserts({ commands, script, source, nearbyFiles, paths }: TestModel): Finding[] {
  const namesAsserts = ({ text }: Feature): boolean => /assert|debug|stats/i.test(text);
  const isGuarded = script.conditions.some(({ expression }) => expression && featuresIn(expression).some(namesAsserts));
  return (isGuarded ? [] : commands).flatMap((command) => {
    const option = command.args[indexOfAssertsOption(command.name, command.texts)];
    if (!option || command.run.command.conditions.flatMap(featuresIn).some(namesAsserts)) return [];
    if (/["']assert/.test(nearbyFiles.localConfigText(path.dirname(paths.source)))) return [];
    const first = script.keywordLines[0]!.keywordSpan;
    const { leader, newline } = styleAt(first.start, source);
    const line = `${leader}REQUIRES: asserts${leader.includes('/*') ? ' */' : ''}${newline}`;
    const isStats = option.text.endsWith('stats');
    return {
      code: 'needs-asserts',
      span: spanIn(command, option),
      message: `${quote(option.text.replace(/(?<=only)=.*/, ''))} ${isStats ? 'prints nothing' : 'is rejected'} in a build without assertions, and the test does not require them.`,
      quiet:
        isStats &&
        streamsOf(command).stderr === 'log' &&
        !command.texts.some((text) => /info-output-file|stats-file/.test(text)),
      fixes: [
        { title: "Add 'REQUIRES: asserts'", edits: [insertAt(linesAround(first, source).start, line)], certain: false },
      ],
    };
  });
}

function isMistypingOf(written: string, known: string): boolean {
  if (written.includes('=')) return false;
  if (known === 'asserts' && /^assertions?$/.test(written)) return true;
  const family = FAMILIES.find((pattern) => pattern.test(written) && pattern.test(known));
  // The sanitizers' names differ from each other by one letter.
  if (!family) return isNearMiss(written, known) && !written.endsWith('san');
  const [name, member] = [written.replace(family, ''), known.replace(family, '')];
  const isAlias =
    known.endsWith(TARGET_SUFFIX) && BACK_ENDS.some(([pattern, meant]) => meant === member && pattern.test(name));
  return isAlias || isNearMiss(name, member);
}
