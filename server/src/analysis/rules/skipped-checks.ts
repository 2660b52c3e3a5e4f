// Lines that look like directives, and that FileCheck skips.
import type { Bytes } from '../../text/bytes';
import { linesOf } from '../model/lines';
import { isNewerFileCheck, livePrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { slipBetween } from '../spelling';
import { DirectiveNames, type Spelling, splitName } from './directive-names';
import { type Finding, quote, replaceWith } from './finding';
import { inactivePrefixes } from './inactive-prefixes';
import { type Candidate, candidatesIn, extentOf, isMeantAs } from './candidates';
import { PrefixMentions } from './prefix-mentions';
import { announcesPostponement, hasPatternSyntax, isHeading, isSwitchedOff, isWordy } from './prose';

/** A near miss of a prefix that is written more often than this is a prefix of its own. */
const MAX_REPEATED_SLIPS = 2;

export function skippedChecks(model: TestModel): Finding[] {
  const names = new DirectiveNames(livePrefixesOf(model));
  const mentions = new PrefixMentions(model);
  const candidates = candidatesIn(model);
  const byPrefix = groupByPrefix(candidates.filter(({ wellFormed }) => wellFormed));
  const isOwnPrefix = ({ prefix, wellFormed }: Candidate, { mayBePrefix }: Spelling): boolean =>
    (wellFormed && mentions.explains(prefix)) ||
    (!!mayBePrefix && (model.opaque || !wellFormed || byPrefix.get(prefix)!.length > MAX_REPEATED_SLIPS));

  const slips = candidates.flatMap((candidate) => {
    const spelling = spellingOf(candidate, names);
    const isSlip = spelling && isMeantAs(spelling.meant[0]!, candidate, model) && !isOwnPrefix(candidate, spelling);
    return isSlip ? { candidate, spelling } : [];
  });
  for (const { candidate } of slips) if (candidate.wellFormed) byPrefix.delete(candidate.prefix);
  return [...runsOf(slips).flatMap((run) => judge(run, model)), ...inactivePrefixes(byPrefix, mentions, model)];
}

interface Slip {
  candidate: Candidate;
  spelling: Spelling;
}

/** Groups the slips on adjacent lines that have the same fault. */
function runsOf(slips: Slip[]): Slip[][] {
  const faultOf = ({ candidate, spelling }: Slip): string =>
    candidate.name === spelling.meant[0] ? candidate.ending : candidate.prefix;
  const runs: Slip[][] = [];
  slips.forEach((slip, index) => {
    const previous = slips[index - 1];
    const continues =
      previous?.candidate.word.line === slip.candidate.word.line - 1 && faultOf(previous) === faultOf(slip);
    if (continues) runs.at(-1)!.push(slip);
    else runs.push([slip]);
  });
  return runs;
}

/** People switch checks off by spoiling their prefix. Those are dimmed, and no fix brings them back unasked. */
function judge(run: Slip[], model: TestModel): Finding[] {
  const { candidate, spelling } = run[0]!;
  const [written, meant] = [candidate.prefix, splitName(spelling.meant[0]!).prefix];
  const hasSpoiledPrefix = !written.startsWith(meant) || /^[A-Za-z_]$/.test(written.slice(meant.length));
  const isBrokenUp =
    hasSpoiledPrefix && written.length > meant.length && written.replace(/(?<![A-Z]{3})[-_]|_$/, '') === meant;
  const isRepeated = run.length > 1 && hasSpoiledPrefix && slipBetween(written, meant) !== 'swapped';
  const remarks = [...linesOf(model).paragraphAbove(candidate.word.line), candidate.pattern];
  const findings = run.map((slip) => misspelled(slip.candidate, slip.spelling, model));
  if (isBrokenUp || isRepeated || remarks.some(announcesPostponement)) {
    const message = 'FileCheck skips this line. It seems to be switched off on purpose.';
    return findings.map((finding, index) => ({
      ...finding,
      span: extentOf(run[index]!.candidate),
      message,
      dimmed: true,
      quiet: true,
    }));
  }
  const mayBeDeliberate = run.length > (hasSpoiledPrefix ? 1 : 2);
  for (const fix of mayBeDeliberate ? findings.flatMap(({ fixes = [] }) => fixes) : []) fix.certain = false;
  return findings;
}

function groupByPrefix(candidates: Candidate[]): Map<Bytes, Candidate[]> {
  const groups = new Map<Bytes, Candidate[]>();
  for (const candidate of candidates) {
    if (!groups.has(candidate.prefix)) groups.set(candidate.prefix, []);
    groups.get(candidate.prefix)!.push(candidate);
  }
  return groups;
}

function spellingOf({ name, prefix, ending, wellFormed }: Candidate, names: DirectiveNames): Spelling | undefined {
  if (names.isLive(name)) return wellFormed ? undefined : { meant: [name] };
  // If the colon is missing as well, only a word in capitals with a suffix is taken for a misspelled directive.
  if (ending !== ':' && !/^[A-Z][A-Z\d_-]*[-_][A-Z]{3,}$/.test(name)) return undefined;
  const spelling = names.spellingOf(name);
  const isDeliberate = spelling && (isHeading(name) || (isSwitchedOff(prefix) && !isSwitchedOff(spelling.meant[0]!)));
  return isDeliberate ? undefined : spelling;
}

function misspelled(
  candidate: Candidate,
  { meant, doubtful, mayBePrefix, reason }: Spelling,
  model: TestModel,
): Finding {
  const { word, name, modifier, ending, span, pattern } = candidate;
  const keywords = meant.map((each) => `${each}${modifier && '{LITERAL}'}:`);
  // A bare word before English or a parenthesis may be a remark or a macro after all.
  const mayBeOther =
    ending === '' &&
    !splitName(name).hasSuffix &&
    !hasPatternSyntax(pattern) &&
    (isWordy(pattern) || /^\s*[(=]/.test(pattern));
  const isMacro =
    ending !== ':' &&
    !name.includes('-') &&
    [`define ${name}`, `${name}(`].some((use) => model.source.bytes.includes(use));
  const isOtherModifier = modifier !== '' && !/^ ?\{L[A-Z]+\}$/i.test(modifier);
  const isCertain = keywords.length === 1 && !doubtful && !mayBePrefix && !mayBeOther && !isMacro && !isOtherModifier;
  const fixes = keywords.map((keyword) => replaceWith(span, keyword, isCertain));
  if (name === meant[0] && ending !== ':') {
    const message = `FileCheck skips this line: a colon must come right after ${quote(name + modifier)}.`;
    return { code: 'missing-colon', span, message, fixes };
  }
  const written = word.text + word.rest.slice(0, span.end - span.start - word.text.length);
  const advice = reason ?? `Did you mean ${keywords.map(quote).join(' or ')}?`;
  const message = `FileCheck skips this line: ${quote(written)} is no directive. ${advice}`;
  const quiet = isOtherModifier && model.calls.some((call) => isNewerFileCheck(call, model));
  return { code: 'misspelled-directive', span, message, fixes, quiet };
}
