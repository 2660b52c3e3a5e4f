import { touches } from '../../text/span';
import type { TestModel } from '../model/model';
import { hoverInChecks } from './hover-checks';
import { hoverInScript } from './hover-script';
import type { Hover } from './markdown';

export function hoverAt(model: TestModel, offset: number): Hover | undefined {
  const line = model.script.keywordLines.find(({ keywordSpan, body }) =>
    touches({ start: keywordSpan.start, end: body.end }, offset),
  );
  return line ? hoverInScript(model, line, offset) : hoverInChecks(model, offset);
}
