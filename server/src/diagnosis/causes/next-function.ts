// A check of one function that passes only because it matches in a later one, which has no label to stop it.
import { firstIndexWhere } from '../../base/sorted';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { Matching } from '../match/matching';
import { Output } from '../output/output';
import { quote } from '../wording';
import type { Suspicion } from './cause';

/** With its place in the output as the tool wrote it. */
interface PrintedFunction extends Span {
  name: Bytes;
  headerEnd: number;
}

/** In the test, a function or a chunk ends. The checks after that are about something else. */
const END_IN_TEST = /^\}|^\s*(?:\/\/|[;#]) -----|^\.\.\.$/m;

const knownFunctions = new WeakMap<Output, PrintedFunction[]>();

export function matchesInLaterFunction(matching: Matching): Suspicion[] {
  const { prepared, options, checks } = matching;
  const functions = prepared ? functionsOf(Output.of(prepared, options.strictWhitespace)) : [];
  if (functions.length < 2) return [];
  const suspicions: Suspicion[] = [];
  /** The function whose first line a check has matched, and the last check that stayed in it. */
  let current: { subject: PrintedFunction; latest: Directive } | undefined;
  for (const directive of matching.directives) {
    const span = matching.matchOf(directive)?.input;
    if (!span) continue;
    const found = functions[firstIndexWhere(functions.length, (at) => functions[at]!.end >= span.end)];
    if (!found || span.end <= found.start) current = undefined;
    else if (span.start < found.headerEnd || found === current?.subject)
      current = { subject: found, latest: directive };
    else if (current) {
      const since = checks.slice(current.latest.pattern.end, directive.pattern.end);
      if (directive.kind !== 'label' && !END_IN_TEST.test(since) && !since.includes(found.name)) {
        const sentence = `It matches in ${quote(found.name)}, after the end of ${quote(current.subject.name)}: give ${quote(found.name)} a -LABEL`;
        suspicions.push({ directive, sentence, evidence: { span, label: 'in another function' } });
      }
      current = undefined;
    }
  }
  return suspicions;
}

/** The output stays the same while its checks are edited, so this is worked out once. */
function functionsOf(output: Output): PrintedFunction[] {
  let functions = knownFunctions.get(output);
  if (functions) return functions;
  functions = [];
  for (let line = 0; line < output.lineCount; line++) {
    const name = output.headerAt(line)?.name;
    if (name === undefined) continue;
    const last = output.functionEnd(line);
    // Looking on would search the rest of the output once more for each label in it.
    if (last === undefined) break;
    const { start, end: headerEnd } = output.canonical.toOriginal(output.span(line));
    functions.push({ name, start, headerEnd, end: output.canonical.toOriginal(output.span(last)).end });
    line = last;
  }
  knownFunctions.set(output, functions);
  return functions;
}
