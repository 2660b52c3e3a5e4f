// Hover and completion for the `expected-*` comments of Clang and MLIR.
import type { Bytes } from '../../text/bytes';
import { touches } from '../../text/span';
import { type Expectation, SEVERITIES } from '../../verify/expectation';
import { expectationsOf } from '../model/expectations';
import type { TestModel } from '../model/model';
import type { Offer, Proposal } from './descriptions';
import { code, codeBlock, type Hover, list, shorten } from './markdown';

const MAX_LISTED = 10;
const MAX_COMMAND = 120;

const LOCATIONS = {
  clang: { '@+1': 'on the next line', '@-1': 'on the line before', '@*': 'on any line', '@*:*': 'in any file' },
  mlir: {
    '@+1': 'on the next line',
    '@-1': 'on the line before',
    '@below': 'on the next line that has no expectation',
    '@above': 'on the last line that has no expectation',
    '@unknown': 'with no location',
  },
};

export function hoverInExpectation(model: TestModel, offset: number): Hover | undefined {
  const { source } = model;
  const { expectations = [], noDiagnostics = [], verifiers = [] } = expectationsOf(model) ?? {};
  const expectation = expectations.find(({ span }) => touches(span, offset));
  const found = expectation ?? noDiagnostics.find(({ span }) => touches(span, offset));
  if (!found) return undefined;
  const runs = [
    ...new Set(verifiers.filter(({ prefixes }) => prefixes.includes(found.prefix)).map(({ command }) => command.run)),
  ];
  const shown = runs
    .slice(0, MAX_LISTED)
    .map(
      ({ span, run }) =>
        `line ${source.lineAt(span.start) + 1}: ${code(shorten(run.text.trim().toString(), MAX_COMMAND))}`,
    );
  const target =
    expectation?.target !== undefined &&
    expectation.location &&
    source.textOf(source.lineSpan(expectation.target - 1)).trim();
  return {
    span: found.span,
    paragraphs: [
      `${code(source.textOf(found.keyword))} ${expectation ? meaningOf(expectation, model) : 'The compiler must report nothing.'}`,
      ...(target ? [codeBlock(target)] : []),
      ...(runs.length === 0
        ? ['No RUN line is known to verify it.']
        : [`Verified by ${runs.length === 1 ? 'this RUN line' : `${runs.length} RUN lines`}:`, list(shown)]),
    ],
  };
}

function meaningOf(
  { severity, min, max, count, location, target, isRegex, message }: Expectation,
  { source }: TestModel,
): string {
  const times = min === max ? `${min}` : max === Infinity ? `${min} or more` : `${min} to ${max}`;
  const what = count
    ? `${times} ${severity}${max === 1 ? '' : 's'}`
    : `${severity === 'error' ? 'an' : 'a'} ${severity}`;
  const unplaced: Record<string, string> = { anywhere: 'on any line', unknown: 'with no location' };
  const where = target
    ? `on line ${target}`
    : (unplaced[location?.kind ?? ''] ?? `at ${code(source.textOf(location?.span ?? message))}`);
  return `The compiler must report ${what} ${where}, whose message ${isRegex ? 'matches' : 'contains'} ${code(source.textOf(message))}.`;
}

/** `before` is the line up to the cursor. */
export function completeExpectation(model: TestModel, before: Bytes): Offer | undefined {
  const place = /\w-(?:error|warning|remark|note)(?:-re)? ?(@[\w#*:+-]*)$/.exec(before)?.[1];
  const typed = /(?:\/[/*]|\}\})[ \t]*([A-Za-z][\w-]*|)$/.exec(before)?.[1];
  const found = (place ?? typed) === undefined ? undefined : expectationsOf(model);
  if (!found) return undefined;
  const { dialect, markers, prefixes, verifiers } = found;
  if (place) {
    const places = [
      ...Object.entries(LOCATIONS[dialect]),
      ...markers.map(({ name, line }) => [`@#${name}`, `on line ${line}`]),
    ];
    return [place, places.map(([label, detail]): Proposal => ({ kind: 'option', label: label!, detail }))];
  }
  if (verifiers.length === 0 && !typed!.startsWith('ex')) return undefined;
  const matching = (prefixes.length > 0 ? prefixes : ['expected']).filter((prefix) =>
    prefix.startsWith(typed!.charAt(0)),
  );
  const proposals = matching.flatMap((prefix): Proposal[] =>
    [
      ...SEVERITIES.map((each) => ({ label: `${prefix}-${each}`, detail: `The compiler must report this ${each}.` })),
      ...SEVERITIES.map((each) => ({
        label: `${prefix}-${each}-re`,
        detail: 'The same, with {{regexes}} in the message.',
      })),
      ...(dialect === 'clang'
        ? [{ label: `${prefix}-no-diagnostics`, detail: 'The compiler must report nothing.' }]
        : []),
    ].map((each) => ({ kind: 'directive', ...each })),
  );
  return [typed!, proposals];
}
