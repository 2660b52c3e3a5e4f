// Writes checks for output that has none yet.
import { check } from '../../filecheck/check';
import { activePrefixes } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import { nextLineStart } from '../../text/lines';
import { escapeRegex } from '../../text/plain-text';
import type { Call, RepairContext } from './checks';
import { Coverage } from './coverage';
import { Escaper } from './patterns/escape';
import { prefixesFor } from './prefixes';
import { applyReplacements, type Replacement } from './repair';
import { type Section, sectionsOf, type Style } from './sections';

export type Generated = { replacements: Replacement[] } | { problem: string };

type Source = Pick<Call, 'input' | 'options'>;

/** The first is what LLVM's authors write. But `.*` can take too much, and a function may be printed twice. */
const STYLES: Style[] = [
  { regex: '.*', hasLabels: true },
  { regex: '[^ ,)]+', hasLabels: true },
  { regex: '[^ ,)]+', hasLabels: false },
];

/** For the RUN lines that have no checks, and the functions of the test that have none. */
export function generateChecks(text: Bytes, calls: Source[], { paths }: RepairContext): Generated {
  if (calls.length === 0) return { problem: 'No RUN line passes its output to FileCheck.' };
  const coverages = calls.map((call) => new Coverage(text, call));
  if (calls.some(({ input }, index) => coverages[index]!.isBare && input.trim() === ''))
    return { problem: 'A RUN line gave FileCheck no output, so there is nothing to check.' };
  const prefixes = calls.map(({ options }) => activePrefixes(options).check);
  const escaper = new Escaper(paths, prefixes.flat(), text);
  const leader =
    /^[ \t]*(.*?)RUN:/m
      .exec(text.replace(/^\xef\xbb\xbf/, ''))?.[1]
      ?.replace(/\/\*/, '//')
      .replace(/\s*$/, (blank) => blank && ' ') ?? '';
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  let problem = 'The checks that would be written do not pass: a line of the output cannot be matched in its place.';

  for (const style of STYLES) {
    const all = calls.map((call) => sectionsOf(call, escaper, text, style));
    const sections = uncheckedSections(all, coverages, text);
    if (sections.flat().length === 0)
      return style.hasLabels
        ? { problem: 'Every RUN line and every function of this test has checks already.' }
        : { problem };
    const replacements: Replacement[] = [];
    const unused = new Set(
      calls.flatMap(({ options }, index) => (options.allowUnusedPrefixes ? [] : prefixes[index]!)),
    );
    for (const { usedPrefixes } of coverages) for (const prefix of usedPrefixes) unused.delete(prefix);
    const add = (offset: number, lines: Bytes[]): void => {
      const lead = offset < text.length || text === '' ? '' : text.endsWith('\n') ? newline : newline + newline;
      replacements.push({
        span: { start: offset, end: offset },
        text: lead + lines.map((line) => line + newline).join(''),
      });
    };
    let offset = 0;
    for (const name of new Set(sections.flat().map((section) => section.name))) {
      const parties = new Map<Bytes, number[]>();
      for (const [call, own] of sections.entries()) {
        const body = own.flatMap((section) => (section.name === name ? section.tails : [])).join('\n');
        if (body !== '') parties.set(body, [...(parties.get(body) ?? []), call]);
      }
      const lines: Bytes[] = [];
      for (const [body, party] of parties) {
        const chosen = prefixesFor(party, prefixes);
        if (!chosen)
          return {
            problem:
              'RUN lines that share their prefixes have different output. Give each a --check-prefix of its own.',
          };
        for (const prefix of chosen) {
          unused.delete(prefix);
          if (lines.length > 0) lines.push(leader.trimEnd());
          for (const tail of body.split('\n')) lines.push(leader + prefix + tail);
        }
      }
      const place = sections.reduce(
        (wanted, own, call) => {
          const section = own.find((each) => each.name === name);
          return section ? coverages[call]!.placeFor(section, wanted) : wanted;
        },
        placeOf(name, text, offset),
      );
      add((offset = Math.max(offset, place)), lines);
    }
    // FileCheck rejects a prefix without checks.
    if (unused.size > 0)
      add(
        text.length,
        [...unused].map((prefix) => `${leader}${prefix}: {{.*}}`),
      );
    const written = applyReplacements(text, replacements);
    const failed = calls
      .map(({ input, options }) => check(written, input, options, 0))
      .find(({ verdict }) => verdict !== 'pass');
    if (!failed) return { replacements };
    if (failed.events.some(({ kind }) => kind === 'excluded-match'))
      problem = 'The output has text that a -NOT or --implicit-check-not forbids.';
  }
  return { problem };
}

/** By call. One that has checks gets more only for a function of the test that no call covers. */
function uncheckedSections(sections: Section[][], coverages: Coverage[], text: Bytes): Section[][] {
  const covered = new Set(
    sections.flatMap((own, call) => own.flatMap((section) => (coverages[call]!.covers(section) ? section.name : []))),
  );
  return sections.map((own, call) =>
    coverages[call]!.isBare
      ? own
      : own.filter(({ name }) => !covered.has(name) && placeOf(name, text, 0) < text.length),
  );
}

/** Inside a function of LLVM IR, above any other, and at the end if the test has none by that name. */
function placeOf(name: Bytes, text: Bytes, from: number): number {
  if (name === '') return text.length;
  const find = (source: string): RegExpExecArray | null => {
    const regex = new RegExp(source, 'gm');
    regex.lastIndex = from;
    return regex.exec(text) ?? regex.exec(text);
  };
  const names = [
    name,
    name.replace(/^_/, ''),
    /^_Z(\d+)(.*)/
      .exec(name)
      ?.slice(1)
      .reduce((length, rest) => rest.slice(0, Number(length))) ?? name,
  ];
  const own = `(?:${names.map(escapeRegex).join('|')})`;
  const inIr = find(`^define [^@\\n]*@"?${own}"?\\([^]*?\\{[ \\t]*(?:;.*)?\\r?$`);
  if (inIr) return nextLineStart(text, inIr.index + inIr[0].length - 1);
  return (
    find(`^[ \\t]*[\\w.]*func\\b.*@${own}\\(|^${own}:|^name: +${own}\\s*$|^\\w[^;\\n(]*\\b${own}\\([^;\\n]*(?:\\{.*)?$`)
      ?.index ?? text.length
  );
}
