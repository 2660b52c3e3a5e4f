// Commands that lit's shell parses, and then refuses to run.
import { type Pipeline, simpleCommandsIn } from '../../shell/syntax/tree';
import type { Span } from '../../text/span';
import type { TestModel } from '../model/model';
import type { Finding } from './finding';

const REDIRECT = /^(?:<|>>?|2>>?|>&|&>|2>&[012]$)(?![<>&])/;
const ONLY_ALONE = /^(?::|cd|pushd|popd|export|mkdir|rm)$/;

interface Refusal {
  /** In the expanded line. */
  span: Span;
  reason: string;
}

/** Errors, unless the suite might use bash after all. */
export function refusedCommands({ shell, configured, runs }: TestModel): Finding[] {
  if (shell !== 'internal') return [];
  return runs.flatMap(({ variants }) => {
    const { list, errors, text } = variants[0]!;
    const refusals = errors.length > 0 ? [] : list.flatMap((pipeline) => refusalsOf(pipeline, text.bytes));
    return refusals.map(({ span, reason }) => ({
      code: configured ? 'shell-syntax' : 'bash-syntax',
      span: text.sourceOf(span),
      message: `lit's shell ${reason}.`,
    }));
  });
}

function refusalsOf(pipeline: Pipeline, line: string): Refusal[] {
  const commands = simpleCommandsIn([pipeline]);
  const refusals: Refusal[] = [];
  if (pipeline.after === '&') {
    const start = line.lastIndexOf('&', pipeline.span.start);
    refusals.push({ span: { start, end: start + 1 }, reason: 'runs nothing in the background' });
  }
  for (const { words, redirects } of commands) {
    const { text: name, span } = words[0]!;
    if (commands.length > 1 && ONLY_ALONE.test(name))
      refusals.push({ span, reason: `cannot have '${name}' in a pipeline` });
    const wildcard = commands.length === 1 && name === 'echo' && words.find(({ isGlob }) => isGlob);
    if (wildcard) refusals.push({ span: wildcard.span, reason: "cannot pass a wildcard to 'echo': put it in quotes" });
    for (const { descriptor = '', operator, target, span } of redirects) {
      const form = `${descriptor}${operator}${operator === '>&' ? target.text : ''}`;
      if (!REDIRECT.test(form)) refusals.push({ span, reason: 'does not have this kind of redirect' });
    }
  }
  return refusals;
}
