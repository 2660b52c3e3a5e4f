// What an edit of a test's checks does to each function: whether it stays equivalent, and how its size changes.
// Our repairs, a script's result and a commit all come here as two texts.
import type { Bytes } from '../../text/bytes';
import { readTest, type TestText } from '../record/test-text';
import { optionsThatMatter } from './assembly/boundary';
import { readAssembly } from './assembly/read';
import { targetOf } from './assembly/targets';
import { firstDifference } from './equivalence';
import { type Listing, listingsOf, printedFunction, seesEveryLine } from './listings';
import { readLlvm } from './llvm';
import { readMlir } from './mlir';
import { type CodeLine, type Difference, NotShown } from './difference';
import { type Size, sizeOf } from './size';
import { type Source, sourceOf } from './source';

/** A function under one set of prefixes. */
export interface Version {
  prefix: string;
  before: Size & { lines: CodeLine[] };
  after: Size & { lines: CodeLine[] };
  /** Whether the same operations come in the same order. */
  keepsOrder: boolean;
  /** Undefined where the two were shown to be equivalent. */
  difference?: Difference;
}

export interface FunctionChange {
  name: Bytes;
  /** Those that changed. */
  versions: Version[];
}

export interface ComparedTexts {
  /** Those that are checked line by line, before and after. */
  functions: FunctionChange[];
  /** The function that each of their lines is of, by its one-based number. */
  owners: { before: Map<number, Bytes>; after: Map<number, Bytes> };
}

/** What the tools printed for the FileCheck calls that have this prefix, where a run is at hand. */
export type OutputsOf = (prefix: string) => Bytes[];

/** The groups of attributes and the metadata that a line names, as captures or as a tool prints them. */
const NUMBERED = /[#!]?\[\[(?:ATTR|META|DBG|PROF|TBAA|RNG|LOOP|\w+_TBAA|ACC_GRP)\d+(?::[!#]?\[0-9\]\+)?\]\]|[#!]\d+/g;

const OPERATION = /^(?:[%[]\S* = )?([a-z][\w.]*)(?: |$)/;

export function compareFunctions(before: Bytes, after: Bytes, outputsOf?: OutputsOf): ComparedTexts {
  const owners: ComparedTexts['owners'] = { before: new Map(), after: new Map() };
  if (!before.includes('-LABEL')) return { functions: [], owners };
  const [old, fresh] = [readTest(before), readTest(after)];
  const comparer = new Comparer(old, outputsOf);
  const functions = new Map<Bytes, FunctionChange>();
  const partly = new Map<Bytes, Difference>();
  const compared = new Set<string>();
  for (const { prefixes, command } of callsOf(old)) {
    const [olds, news] = [listingsOf(old, prefixes), listingsOf(fresh, prefixes)];
    const setting = targetOf(command, comparer.triple);
    const options = optionsThatMatter(command);
    for (const name of new Set([...olds.keys(), ...news.keys()])) {
      const [was, is] = [olds.get(name), news.get(name)];
      for (const line of was?.places ?? []) owners.before.set(line, name);
      for (const line of is?.places ?? []) owners.after.set(line, name);
      if (was?.checks === is?.checks) continue;
      if (!was || !is || was.gap || is.gap || was.language !== is.language) {
        partly.set(name, { kind: 'uncovered', before: was?.gap, after: is?.gap });
        continue;
      }
      const pair = `${was.places[0]} ${is.places[0]} ${was.places.at(-1)} ${is.places.at(-1)}`;
      const key = `${pair} ${was.language === 'assembly' ? `${setting?.target.word} ${setting?.triple} ${options}` : ''}`;
      if (compared.has(key)) continue;
      compared.add(key);
      const difference = comparer.compare(was, is, setting && { ...setting, options });
      const target = was.language === 'assembly' ? setting?.target : undefined;
      const [first, second] = [was, is].map((listing) => ({ ...sizeOf(listing, target), lines: listing.lines }));
      if (!functions.has(name)) functions.set(name, { name, versions: [] });
      const { versions } = functions.get(name)!;
      // The same checks under another triple are one version, which is equivalent only if it is so for each.
      const known = versions.find((each) => each.before.lines[0]!.line === was.places[0] && compared.has(pair));
      if (known && known.after.lines[0]!.line === is.places[0]) known.difference ??= difference;
      else
        versions.push({
          prefix: is.prefix,
          before: first!,
          after: second!,
          keepsOrder: operationsOf(was) === operationsOf(is),
          difference,
        });
      compared.add(pair);
    }
  }
  const redefined = redefinedNames(old, fresh, owners);
  for (const { name, versions } of functions.values()) {
    for (const version of versions) {
      const user = redefined && version.after.lines.find(({ text }) => redefined.test(text));
      version.difference ??= partly.get(name) ?? (user && { kind: 'annotation', after: user });
    }
  }
  return { functions: [...functions.values()], owners };
}

export function isEquivalent({ versions }: FunctionChange): boolean {
  return versions.every(({ difference }) => !difference);
}

export function growthOf({ before, after }: Version): number {
  return after.instructions - before.instructions;
}

/** The version that grew most, or else the one that shrank most. */
export function worstVersion({ versions }: FunctionChange): Version {
  const sorted = versions.toSorted((one, other) => growthOf(other) - growthOf(one));
  return growthOf(sorted[0]!) > 0 ? sorted[0]! : sorted.at(-1)!;
}

/** The one with a difference, if any has one. */
export function versionToRead(change: FunctionChange): Version {
  const worst = worstVersion(change);
  return worst.difference ? worst : (change.versions.find(({ difference }) => difference) ?? worst);
}

function operationsOf({ lines }: Listing): Bytes {
  return lines
    .map(({ text }) => OPERATION.exec(text)?.[1])
    .filter(Boolean)
    .join();
}

function callsOf({ runs, calls }: TestText): { prefixes: string[]; command: Bytes }[] {
  const named = runs.flatMap(({ words, calls }) => calls.map((prefixes) => ({ prefixes, command: words.join(' ') })));
  const others = calls.filter((call) => !named.some(({ prefixes }) => prefixes.join() === call.join()));
  return [...named, ...others.map((prefixes) => ({ prefixes, command: '' }))];
}

/** Matches a use of a capture, such as a group of attributes, whose own line outside the functions has changed. */
function redefinedNames(old: TestText, fresh: TestText, owners: ComparedTexts['owners']): RegExp | undefined {
  const outside = ({ lines }: TestText, owned: Map<number, Bytes>): Bytes[] =>
    lines.flatMap(({ check }, index) => (check?.pattern.includes('[[') && !owned.has(index + 1) ? check.pattern : []));
  const kept = new Set(outside(old, owners.before));
  const names = outside(fresh, owners.after).flatMap((line) =>
    kept.has(line) ? [] : (/\[\[\$?(\w+)/.exec(line)?.[1] ?? []),
  );
  return names.length > 0 ? new RegExp(String.raw`\[\[\$?(?:${names.join('|')})[:\]]`) : undefined;
}

class Comparer {
  readonly triple: Bytes | undefined;
  private input: Source | undefined;

  constructor(
    private readonly test: TestText,
    private readonly outputsOf: OutputsOf | undefined,
  ) {
    this.triple = /^target triple = "(.*)"/m.exec(test.text)?.[1];
  }

  compare(
    was: Listing,
    is: Listing,
    setting?: ReturnType<typeof targetOf> & { options: Bytes },
  ): Difference | undefined {
    const { name, language } = was;
    const source = (this.input ??= sourceOf(this.test));
    try {
      if (language === 'mlir' && this.outputsOf?.(is.prefix).some((output) => !seesEveryLine(is, output)))
        return { kind: 'uncovered' };
      if (language === 'mlir') return firstDifference(readMlir(was.lines), readMlir(is.lines));
      if (language === 'llvm') return this.compareLlvm(was, is, source);
      if (!setting) return { kind: 'unsupported' };
      return firstDifference(...readAssembly(was.lines.slice(1), is.lines.slice(1), { ...setting, name, source }));
    } catch (error) {
      if (error instanceof NotShown) return { kind: error.kind, after: error.at };
      // A written check may hold any part of a line, such as an instruction without its operands.
      if (error instanceof TypeError || error instanceof RangeError) return { kind: 'unsupported' };
      throw error;
    }
  }

  /** A capture at the first use of an argument accepts any value, so the real output must bear the new checks out. */
  private compareLlvm(was: Listing, is: Listing, source: Source): Difference | undefined {
    const read = (lines: CodeLine[]): ReturnType<typeof readLlvm> =>
      readLlvm(lines, source, source.signatureOf(was.name));
    const loosely = (lines: CodeLine[]): ReturnType<typeof readLlvm> => ({
      ...read(lines.map((line) => ({ ...line, text: line.text.replace(NUMBERED, '!') }))),
      notes: [],
    });
    let difference = firstDifference(read(was.lines), read(is.lines));
    for (const output of this.outputsOf?.(is.prefix) ?? []) {
      const printed = difference ? undefined : printedFunction(output, is.name);
      difference ??= printed ? firstDifference(loosely(was.lines), loosely(printed)) : { kind: 'uncovered' };
    }
    return difference;
  }
}
