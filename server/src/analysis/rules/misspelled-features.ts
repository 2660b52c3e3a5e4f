import { featuresIn } from '../../script/boolean-expression';
import { knownFeatures, TARGET_SUFFIX } from '../model/known-features';
import type { TestModel } from '../model/model';
import { unevaluatedConfigs } from '../model/setting';
import { isNearMiss } from '../spelling';
import { type Finding, quote, replaceWith } from './finding';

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

export function misspelledFeatures(model: TestModel): Finding[] {
  const features = [
    ...model.script.conditions.flatMap(({ expression }) => expression ?? []),
    ...model.runs.flatMap(({ command }) => command.conditions),
  ].flatMap(featuresIn);
  if (features.length === 0) return [];
  const known = knownFeatures(model);
  return features.flatMap(({ text, regex, span }) => {
    if (regex || known.includes(text) || model.source.textOf(span) !== text) return [];
    const meant = known.filter((name) => isMistypingOf(text, name));
    const isInConfig = ['"', "'"].some((mark) => unevaluatedConfigs(model).includes(mark + text + mark));
    if (meant.length === 0 || isInConfig) return [];
    return {
      code: 'misspelled-feature',
      span,
      message: `The feature ${quote(text)} is unknown, and so always false. Did you mean ${quote(meant[0]!)}?`,
      fixes: meant.map((name) => replaceWith(span, name, meant.length === 1)),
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
