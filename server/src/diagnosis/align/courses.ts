// Takes each region through the stages of the alignment: pairing, layout and walk.
import type { Binding, CheckEvent } from '../../filecheck/events';
import { CanonicalInput } from '../../filecheck/input';
import { LimitExceeded } from '../../filecheck/limits';
import { Matcher } from '../../filecheck/match/matcher';
import { runChecks } from '../../filecheck/match/run';
import { parseNumber } from '../../filecheck/number-format';
import type { Bytes } from '../../text/bytes';
import { definedBy } from './atoms';
import { Bindings } from './bindings';
import { layOut } from './layout';
import { pairRows } from './pairing';
import { type Region, regionsOf } from './regions';
import { rowsOf, Scorer } from './rows';
import type { Course, Inherited, Step, Subject } from './steps';
import { refuseOtherFunctions, territoryOf } from './territory';
import { tokenAround } from './tokens';
import { Walk } from './walk';

/** `events` are those of `checkParsed` with a verbosity above 0. */
export function coursesOf(subject: Subject, events: CheckEvent[]): Course[] {
  const { file, input, output, options } = subject;
  const matcher = new Matcher(output.canonical, options, file.defined);
  const scorer = new Scorer(output, options, file);
  const courses: Course[] = [];
  try {
    for (const region of regionsOf(file, output, options, events)) {
      if (options.enableVarScope && region.label) matcher.forgetLocalVariables();
      const captured = region.movedTo
        ? []
        : region.verdict === 'pass'
          ? inherit(region.captures, input.bytes)
          : region.verdict === 'unknown'
            ? tryRegion(region, subject, matcher)
            : undefined;
      if (captured?.length) setVariables(captured, region, matcher);
      courses.push({
        region,
        steps: captured ? [] : solve(region, subject, matcher, scorer),
        captured: captured ?? [],
      });
    }
  } catch (error) {
    if (!(error instanceof LimitExceeded)) throw error;
  }
  return courses;
}

function inherit(captures: Binding[], text: Bytes): Inherited[] {
  return captures.map(({ name, value, input }) => {
    const token = tokenAround(text, input!);
    return { name, value, around: [text.slice(token.start, input!.start), text.slice(input!.end, token.end)] };
  });
}

function setVariables(captured: Inherited[], { directives }: Region, { variables }: Matcher): void {
  const numeric = new Map(
    directives.flatMap(({ parts }) =>
      parts.flatMap((part) =>
        part.kind === 'numeric' && definedBy(part) ? [[definedBy(part), part.format] as const] : [],
      ),
    ),
  );
  for (const { name, value } of captured) {
    const format = numeric.get(name);
    if (format) variables.numbers.set(name, parseNumber(value, format));
    else variables.strings.set(name, value);
  }
}

/** Runs FileCheck on a region that it did not reach. Returns what it captures, if it passes. */
function tryRegion(
  { directives, start, end }: Region,
  { file, output, options }: Subject,
  matcher: Matcher,
): Inherited[] | undefined {
  if (directives.length === 0 && file.implicitNots.length === 0) return [];
  const text = output.text.slice(start, end);
  const { passed, events } = runChecks(
    { ...file, directives, defined: matcher.variables },
    new CanonicalInput(text),
    options,
    1,
    false,
  );
  return passed
    ? inherit(
        events.flatMap((event) => event.captures),
        text,
      )
    : undefined;
}

/** Pairs and walks, and then again with the values that most of each variable's mentions agree on. */
function solve(region: Region, subject: Subject, matcher: Matcher, scorer: Scorer): Step[] {
  const { output, checks } = subject;
  // Unless it was told to filter, a script checks every line of a function.
  const isGenerated = subject.isGenerated && !/UTC_ARGS:.*--filter/.test(checks.slice(0, 1000));
  const { rows, variables } = rowsOf(region.directives);
  const territory = territoryOf(region, rows, output);
  const { strings } = matcher.variables;
  const before = new Map([...variables.values()].map(({ name }) => [name, strings.get(name)]));
  for (let round = 1; ; round++) {
    const pairs = pairRows(rows, territory, scorer);
    refuseOtherFunctions(rows, pairs, subject);
    const slots = layOut(rows, pairs, { output, scorer, territory, isGenerated });
    const bindings = new Bindings(subject, region, matcher, variables);
    const steps = new Walk(subject, region, bindings).run(slots);
    if (!bindings.isContested || round === 3) return steps;
    let isRevised = false;
    for (const [variable, votes] of bindings.votes) {
      const belief = commonest(votes);
      // Another round can only help a variable whose definition is not where its uses say.
      isRevised ||= belief !== variable.belief && belief !== variable.defined;
      variable.belief = belief;
    }
    if (!isRevised) return steps;
    for (const [name, value] of before) {
      if (value === undefined) strings.delete(name);
      else strings.set(name, value);
    }
  }
}

/** Of two that are as common, the later: a use knows better than a definition, which matches any value. */
function commonest(votes: Bytes[]): Bytes {
  const counts = new Map<Bytes, number>();
  let best = votes[0]!;
  for (const vote of votes) {
    counts.set(vote, (counts.get(vote) ?? 0) + 1);
    if (counts.get(vote)! >= counts.get(best)!) best = vote;
  }
  return best;
}
