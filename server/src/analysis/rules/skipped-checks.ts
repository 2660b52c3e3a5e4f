// Lines that look like directives, and that FileCheck skips.
import type { Bytes } from '../../text/bytes';
import { livePrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { DirectiveNames, type Spelling } from './directive-names';
import { type Finding, quote, replaceWith } from './finding';
import { inactivePrefixes } from './inactive-prefixes';
import { isMeantAs, type Lookalike, lookalikesIn } from './lookalikes';
import { PrefixMentions } from './prefix-mentions';
import { isHeading, isSwitchedOff } from './prose';

/** A near miss of a prefix that is written more often than this is a prefix of its own. */
const MAX_REPEATED_SLIPS = 2;

export function skippedChecks(model: TestModel): Finding[] {
  const names = new DirectiveNames(livePrefixesOf(model));
  const mentions = new PrefixMentions(model);
  const lookalikes = lookalikesIn(model);
  const byPrefix = groupByPrefix(lookalikes.filter(({ wellFormed }) => wellFormed));
  const isOwnPrefix = ({ prefix, wellFormed }: Lookalike, { mayBePrefix }: Spelling): boolean =>
    (wellFormed && mentions.explains(prefix)) ||
    (!!mayBePrefix && (model.opaque || !wellFormed || byPrefix.get(prefix)!.length > MAX_REPEATED_SLIPS));

  const slips = lookalikes.flatMap((lookalike) => {
    const spelling = spellingOf(lookalike, names);
    const isSlip = spelling && isMeantAs(spelling.meant[0]!, lookalike, model) && !isOwnPrefix(lookalike, spelling);
    return isSlip ? { lookalike, spelling } : [];
  });
  for (const { lookalike } of slips) if (lookalike.wellFormed) byPrefix.delete(lookalike.prefix);
  return [
    ...slips.map(({ lookalike, spelling }) => misspelled(lookalike, spelling)),
    ...inactivePrefixes(byPrefix, mentions, model),
  ];
}

function groupByPrefix(lookalikes: Lookalike[]): Map<Bytes, Lookalike[]> {
  const groups = new Map<Bytes, Lookalike[]>();
  for (const lookalike of lookalikes) {
    if (!groups.has(lookalike.prefix)) groups.set(lookalike.prefix, []);
    groups.get(lookalike.prefix)!.push(lookalike);
  }
  return groups;
}

function spellingOf({ name, prefix, ending, wellFormed }: Lookalike, names: DirectiveNames): Spelling | undefined {
  if (names.isLive(name)) return wellFormed ? undefined : { meant: [name] };
  // With two things wrong, only a name that is plainly a directive's counts.
  if (ending !== ':' && !/^[A-Z][A-Z\d_-]*[-_][A-Z]{3,}$/.test(name)) return undefined;
  const spelling = names.spellingOf(name);
  const isDeliberate = spelling && (isHeading(name) || (isSwitchedOff(prefix) && !isSwitchedOff(spelling.meant[0]!)));
  return isDeliberate ? undefined : spelling;
}

function misspelled(lookalike: Lookalike, { meant, doubtful, mayBePrefix, reason }: Spelling): Finding {
  const { word, name, modifier, ending, span } = lookalike;
  const keywords = meant.map((each) => `${each}${modifier && '{LITERAL}'}:`);
  const isSafe = keywords.length === 1 && !doubtful && !mayBePrefix;
  const fixes = keywords.map((keyword) => replaceWith(span, keyword, isSafe));
  if (name === meant[0] && ending !== ':') {
    const message = `FileCheck skips this line: a colon must come right after ${quote(name + modifier)}.`;
    return { code: 'missing-colon', span, message, fixes };
  }
  const written = word.text + word.rest.slice(0, span.end - span.start - word.text.length);
  const advice = reason ?? `Did you mean ${keywords.map(quote).join(' or ')}?`;
  const message = `FileCheck skips this line: ${quote(written)} is no directive. ${advice}`;
  return { code: 'misspelled-directive', span, message, fixes };
}
