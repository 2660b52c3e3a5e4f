import type { TestModel } from '../model/model';
import { spanOfStep } from '../model/run-lines';
import { unevaluatedConfigs } from '../model/setting';
import { type Finding, quote, replaceWith } from './finding';

export function unusedDefines(model: TestModel): Finding[] {
  const { script, source, context } = model;
  if (!script.steps.some(({ keyword }) => keyword === 'DEFINE')) return [];
  const texts = [
    ...script.steps.map((step) => (step.keyword === 'RUN' ? step.text : (step.definition?.value ?? step.text)).bytes),
    ...context.substitutions.map(([, value]) => value),
    unevaluatedConfigs(model),
  ];
  const used = new Set(texts.join(' ').match(/%\{[\w:-]+\}/g));
  return script.steps.flatMap((step) => {
    if (step.keyword !== 'DEFINE' || !step.definition || used.has(step.definition.name)) return [];
    const { start, end } = spanOfStep(step);
    const lines = {
      start: source.lineSpan(source.lineAt(start)).start,
      end: source.lineSpan(source.lineAt(end) + 1).start,
    };
    return {
      code: 'unused-define',
      span: step.definition.nameSpan,
      message: `No RUN line uses ${quote(step.definition.name)}.`,
      dimmed: true,
      fixes: [replaceWith(lines, '', false, 'Remove the DEFINE')],
    };
  });
}
