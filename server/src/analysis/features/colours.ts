// What to colour where no grammar does.
import type { Span } from '../../text/span';
import { expectationsOf } from '../model/expectations';
import type { TestModel } from '../model/model';

interface ColouredKeyword {
  span: Span;
  customPrefix: boolean;
  /** In what follows it. */
  parts: { span: Span; kind: 'regex' | 'variable' }[];
}

/** The lit keywords, live directives and expectations that start in a part of the test. */
export function keywordsIn(model: TestModel, within: Span): ColouredKeyword[] {
  const { script, checkSets } = model;
  const isWithin = ({ keyword: { start } }: { keyword: Span }): boolean => within.start <= start && start <= within.end;
  const ofLit = script.keywordLines
    .filter(({ keywordSpan }) => isWithin({ keyword: keywordSpan }))
    .map(({ keywordSpan: span }): ColouredKeyword => ({ span, customPrefix: false, parts: [] }));
  const ofFileCheck = checkSets
    .flatMap(({ checks }) => checks.directives.filter(isWithin))
    .map(({ keyword, prefix, parts }): ColouredKeyword => ({
      span: keyword,
      customPrefix: !prefix.startsWith('CHECK'),
      parts: parts.flatMap(({ kind, span }) =>
        kind === 'text' ? [] : { span, kind: kind === 'regex' ? kind : 'variable' },
      ),
    }));
  const { expectations = [], noDiagnostics = [], prefixes = [] } = expectationsOf(model) ?? {};
  const ofVerifier = [
    ...expectations,
    ...noDiagnostics.map((each) => ({ ...each, location: undefined, message: undefined })),
  ]
    .filter((each) => isWithin(each) && prefixes.includes(each.prefix))
    .map(({ keyword, prefix, location, message, span }): ColouredKeyword => ({
      span: keyword,
      customPrefix: prefix !== 'expected',
      parts: [
        ...(location ? [{ span: location.span, kind: 'variable' as const }] : []),
        ...(message
          ? [{ span: { start: message.start - (span.end - message.end), end: span.end }, kind: 'regex' as const }]
          : []),
      ],
    }));
  return [
    ...new Map([...ofLit, ...ofFileCheck, ...ofVerifier].map((keyword) => [keyword.span.start, keyword])).values(),
  ];
}
