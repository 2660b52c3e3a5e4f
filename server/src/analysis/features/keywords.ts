import type { Span } from '../../text/span';
import type { TestModel } from '../model/model';

/** The lit keywords and live directives that start in a part of the test. */
export function keywordsIn({ script, readings }: TestModel, within: Span): { span: Span; customPrefix: boolean }[] {
  const isWithin = ({ start }: Span): boolean => within.start <= start && start <= within.end;
  const ofLit = script.keywordLines.map(({ keywordSpan: span }) => ({ span, customPrefix: false }));
  const ofFileCheck = readings
    .flatMap(({ checks }) => checks.directives.filter(({ keyword }) => isWithin(keyword)))
    .map(({ keyword, prefix }) => ({ span: keyword, customPrefix: !prefix.startsWith('CHECK') }));
  const all = [...ofLit.filter(({ span }) => isWithin(span)), ...ofFileCheck];
  return [...new Map(all.map((keyword) => [keyword.span.start, keyword])).values()];
}
