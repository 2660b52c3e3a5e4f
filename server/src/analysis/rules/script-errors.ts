// What lit rejects before it runs anything.
import type { ScriptError, ScriptErrorKind } from '../../script/errors';
import type { TestModel } from '../model/model';
import { unevaluatedConfigs } from '../model/suite-info';
import { type Finding, type Fix, replaceWith, sentence } from './finding';
import type { RuleCode } from './table';

const CODES: Record<ScriptErrorKind, RuleCode | undefined> = {
  'no-run-line': 'no-run-line',
  'bad-encoding': 'bad-encoding',
  'unfinished-continuation': 'unfinished-continuation',
  'empty-continuation': 'unfinished-continuation',
  'define-without-equals': 'bad-define',
  'bad-define-name': 'bad-define',
  'already-defined': 'bad-define',
  'bad-redefine': 'bad-define',
  'bad-expression': 'bad-condition',
  'misplaced-star': 'bad-condition',
  'bad-retries': 'bad-retries',
  'bad-conditional': 'bad-substitution',
  'removed-percent-t': 'removed-substitution',
  'recursion-limit': 'bad-substitution',
  'bad-substitution': 'bad-substitution',
  'python-only-regex': undefined,
  'too-large': 'too-large',
};

export function scriptErrors(model: TestModel): Finding[] {
  return [...model.script.errors, ...model.expanded.errors].flatMap((error) => {
    const code = CODES[error.kind];
    if (!code || !isCertain(error, model)) return [];
    return {
      code,
      span: error.kind === 'no-run-line' ? model.source.lineSpan(0) : error.span,
      message: sentence(error.message.replace(/\nin \w+: directive on test line \d+$/, '')),
      fixes: fixesFor(error, model),
    };
  });
}

/** Without the config, we know neither which files are tests nor which substitutions it defines. */
function isCertain({ kind, span, message }: ScriptError, model: TestModel): boolean {
  if (model.configured) return kind !== 'no-run-line' || !model.test.config.unsupported;
  if (kind !== 'bad-redefine' || !message.startsWith('No substitution')) return kind !== 'no-run-line';
  const name = model.source.textOf(span);
  const usesConfig = model.runs.some(({ variants }) =>
    variants[0]!.unknowns.some((unknown) => unknown.name.startsWith('%{')),
  );
  return !usesConfig && !unevaluatedConfigs(model).includes(name);
}

function fixesFor({ kind, span, message }: ScriptError, { script, source }: TestModel): Fix[] {
  if (kind === 'removed-percent-t') return [replaceWith(span, '%t.dir', false, "Change to '%t.dir', a folder to make")];
  if (kind === 'unfinished-continuation') return [replaceWith(span, '', false, 'Remove the backslash')];
  const { keywordSpan } = script.keywordLines.findLast((line) => line.keywordSpan.start <= span.start) ?? {};
  if (!keywordSpan) return [];
  if (kind === 'already-defined') return [replaceWith(keywordSpan, 'REDEFINE:', false)];
  if (kind === 'bad-redefine' && message.startsWith('No ')) return [replaceWith(keywordSpan, 'DEFINE:', false)];
  const bareName = kind === 'bad-define-name' && /^%?\{?([A-Za-z_][\w:-]*)\}?$/.exec(source.textOf(span));
  return bareName ? [replaceWith(span, `%{${bareName[1]}}`, false)] : [];
}
