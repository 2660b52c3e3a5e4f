// Turns the text that a project's update script wrote into repairs, so that it is reviewed like any other.
import { readSuffix } from '../../filecheck/syntax/keywords';
import type { DirectiveKind } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { describeLines } from '../align/describe';
import { quote } from '../wording';
import { type Line, type LineHunk, lineHunks, splitLines } from './line-hunks';
import type { Repair, RepairPlan, Unrepaired } from './repair';

interface Check {
  prefix: string;
  kind: DirectiveKind;
  pattern: Bytes;
}

interface TestLine extends Line {
  check?: Check;
  /** The name in the last -LABEL up to here, which is the same for every prefix. */
  block: Bytes;
}

/** A hunk, with its lines. */
interface Change {
  gone: TestLine[];
  come: TestLine[];
  block: Bytes;
  /** Why it must not be made. */
  loss?: { title: string; sentence: string };
  needs: Set<Change>;
}

const VARIABLE = /\[\[#?(?:%[^,\]]*,\s*)?(\$?\w+)(:?)/g;
const COMMENT_OR_BLANK = /^\s*(?:$|;|\/\/|#(?:\s|#|$))/;

/** Space at the end of a line is no change: LLVM's scripts strip it from the whole test. */
export function repairsBetween(before: Bytes, after: Bytes): RepairPlan {
  const runs = prefixesOfRuns(before);
  const [old, fresh] = [before, after].map((text) => readLines(text, new Set(runs.flat()))) as [TestLine[], TestLine[]];
  const keysOf = (lines: TestLine[]): Bytes[] => lines.map(({ content }) => content.trimEnd());
  const hunks = lineHunks(keysOf(old), keysOf(fresh));
  const lossOf = lossFinder(old, fresh, runs);
  const changes = hunks.map((hunk): Change => {
    const [gone, come] = [old.slice(hunk.old.start, hunk.old.end), fresh.slice(hunk.new.start, hunk.new.end)];
    const block = [...come, ...gone].find(({ check }) => check)?.block ?? fresh[hunk.new.start - 1]?.block ?? '';
    return { gone, come, block, loss: gone.map(lossOf).find(Boolean), needs: new Set() };
  });
  link(changes, fresh);

  const newline = /\r?\n/.exec(before)?.[0] ?? '\n';
  const offered = changes.filter((change) => ![change, ...change.needs].some(({ loss }) => loss));
  const indexes = new Map(offered.map((change, index) => [change, index]));
  const blocks = new Map([...new Set(changes.map(({ block }) => block))].map((block, index) => [block, index]));
  const plan: RepairPlan = { repairs: [], unrepaired: [] };
  changes.forEach((change, index) => {
    const { gone, come, loss, needs } = change;
    const at = old[hunks[index]!.old.start]?.start ?? before.length;
    const patternsOf = (lines: TestLine[]): Bytes[] => lines.map(({ content, check }) => check?.pattern ?? content);
    const isSameText = patternsOf(gone).join('\n') === patternsOf(come).join('\n');
    const described = (lines: TestLine[]): Bytes[] =>
      isSameText ? lines.map(({ content }) => content) : patternsOf(lines);
    const description = describeLines(described(gone), described(come));
    if (!indexes.has(change)) {
      const unrepaired: Unrepaired = loss
        ? { at, sentence: loss.sentence, group: { key: loss.title, title: loss.title }, reason: 'regression' }
        : {
            at,
            sentence: `${description.sentence}; it depends on a change that is not made`,
            group: description.group,
            reason: 'unknown',
          };
      plan.unrepaired.push(unrepaired);
      return;
    }
    const lead = at === before.length && /[^\n]$/.test(before.slice(-1)) ? newline : '';
    const text = lead + come.map(({ content }) => content + newline).join('');
    const replacements = [{ span: { start: at, end: gone.at(-1)?.end ?? at }, text }];
    const repair: Repair = { at, ...description, replacements, block: blocks.get(change.block) };
    if (needs.size > 0) repair.needs = [...needs].map((other) => indexes.get(other)!).sort((a, b) => a - b);
    if (isRemoval(change, hunks[index]!, fresh)) repair.isRemoval = true;
    plan.repairs.push(repair);
  });
  return plan;
}

/** The prefixes of each FileCheck call, as the scripts themselves read them: from the RUN lines as they are written. */
function prefixesOfRuns(text: Bytes): string[][] {
  const script = [...text.matchAll(/\b(?:RUN|DEFINE|REDEFINE):(.*)/g)].map((match) => match[1]!.trim()).join('\n');
  const calls = script.replaceAll('\\\n', ' ').match(/FileCheck\b[^|\n]*/g) ?? [];
  const runs = calls.map((call) =>
    [...call.matchAll(/-check-prefix(?:es)?[= ]+["']?([\w,-]+)/g)].flatMap((match) => match[1]!.split(',')),
  );
  return (runs.length > 0 ? runs : [[]]).map((prefixes) => (prefixes.length > 0 ? prefixes : ['CHECK']));
}

function readLines(text: Bytes, prefixes: Set<string>): TestLine[] {
  const longestFirst = [...prefixes].sort((one, other) => other.length - one.length);
  let block = '';
  return splitLines(text).map((line) => {
    const { content } = line;
    const word =
      /(?<![\w-])[\w-]+(?:\{LITERAL\})?:/.exec(content.slice(content.search(/;|\/\/|#|@|$/)))?.[0] ??
      /^\s*([\w-]+:)/.exec(content)?.[1];
    for (const prefix of word ? longestFirst.filter((each) => word.startsWith(each)) : []) {
      const suffix = readSuffix(content, content.indexOf(word!) + prefix.length);
      if (!suffix || !('count' in suffix)) continue;
      const pattern = content.slice(suffix.end).trim();
      // This is what the scripts write for a prefix that is left with nothing to check.
      if (pattern === '{{.*}}') break;
      if (suffix.kind === 'label')
        block = /@("[^"]*"|[\w.$-]+)/.exec(pattern)?.[1] ?? /^(?:name:\s*)?['_]?(.*?)[':]?$/.exec(pattern)![1]!;
      return { ...line, block, check: { prefix, kind: suffix.kind, pattern } };
    }
    return { ...line, block };
  });
}

/** Finds the -NOTs and -LABELs that a RUN line had and has no longer, under whichever of its prefixes. */
function lossFinder(old: TestLine[], fresh: TestLine[], runs: string[][]): (line: TestLine) => Change['loss'] {
  const keyOf = ({ check, block }: TestLine): string | undefined =>
    check?.kind === 'label'
      ? block
      : check?.kind === 'not'
        ? `${block}\n${check.pattern.replace(/\[\[.*?\]\]/g, '[[]]')}`
        : undefined;
  const tally = (lines: TestLine[], prefixes: string[]): Map<string, number> => {
    const counts = new Map<string, number>();
    for (const line of lines) {
      const key = keyOf(line);
      if (key !== undefined && prefixes.includes(line.check!.prefix)) counts.set(key, (counts.get(key) ?? 0) + 1);
    }
    return counts;
  };
  const tallies = runs.map((prefixes) => ({ prefixes, had: tally(old, prefixes), has: tally(fresh, prefixes) }));
  return (line) => {
    const key = keyOf(line);
    if (key === undefined) return undefined;
    const { prefix, kind, pattern } = line.check!;
    const isLost = tallies.some(
      ({ prefixes, had, has }) =>
        prefixes.includes(prefix) && (has.get(key) ?? 0) < (kind === 'not' ? had.get(key)! : 1),
    );
    if (!isLost) return undefined;
    return kind === 'not'
      ? { title: 'The script drops a -NOT', sentence: `The script drops the -NOT of ${quote(pattern)}` }
      : {
          title: 'The script drops a block',
          sentence: `The script drops all ${prefix} checks of ${quote(line.block)}`,
        };
  };
}

/** Checks that go are held in place by others that come, or by a -NEXT after them. A block may go to another prefix. */
function isRemoval({ gone, come }: Change, hunk: LineHunk, fresh: TestLine[]): boolean {
  const checks = gone.flatMap(({ check }) => check ?? []);
  const afterLabels = come.some(({ check }) => check && check.kind !== 'label');
  if (checks.every(({ kind }) => kind === 'label') || afterLabels) return false;
  if (checks[0]!.kind === 'label' && !come.some(({ check }) => check)) return false;
  const next = fresh[hunk.new.end]?.check;
  return !(next && ['next', 'empty'].includes(next.kind) && checks.every(({ prefix }) => prefix === next.prefix));
}

/** Fills in which changes are right only together. */
function link(changes: Change[], fresh: TestLine[]): void {
  const variablesOf = (lines: TestLine[]): { key: string; name: string; isDefinition: boolean }[] =>
    lines.flatMap(({ check, block }) =>
      [...(check?.pattern ?? '').matchAll(VARIABLE)].map(([, name = '', colon]) => ({
        key: `${block}\n${name}`,
        name,
        isDefinition: colon === ':',
      })),
    );
  const local = new Set(variablesOf(fresh).flatMap(({ key, isDefinition }) => (isDefinition ? [key] : [])));
  const relabelled = new Set(
    changes.flatMap(({ gone, come }) =>
      [...gone, ...come].flatMap(({ check, block }) => (check?.kind === 'label' ? [block] : [])),
    ),
  );
  const bundles = new Map<string, Change[]>();
  const definers = new Map<string, Change[]>();
  const note = (table: Map<string, Change[]>, key: string, change: Change): void => {
    if (table.get(key)?.at(-1) !== change && !table.get(key)?.push(change)) table.set(key, [change]);
  };
  for (const change of changes) {
    const lines = [...change.gone, ...change.come];
    for (const { key, name, isDefinition } of variablesOf(lines)) {
      note(bundles, `variable ${key}`, change);
      if (isDefinition) note(definers, name, change);
    }
    for (const { check, block } of lines) if (check && relabelled.has(block)) note(bundles, `block ${block}`, change);
    // Where checks have moved past code, the diff may show the code as moved.
    if (lines.some(({ check, content }) => !check && !COMMENT_OR_BLANK.test(content))) note(bundles, 'code', change);
  }
  const direct = new Map(changes.map((change) => [change, new Set<Change>()]));
  for (const bundle of bundles.values())
    bundle.forEach((change, index) => direct.get(change)!.add(bundle[(index + 1) % bundle.length]!));
  for (const change of changes) {
    for (const { key, name } of variablesOf(change.come)) {
      if (!local.has(key)) for (const definer of definers.get(name) ?? []) direct.get(change)!.add(definer);
    }
  }
  for (const change of changes) {
    const reached = change.needs.add(change);
    for (const each of reached) for (const other of direct.get(each)!) reached.add(other);
    reached.delete(change);
  }
}
