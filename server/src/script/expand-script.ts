import { encodeUtf8 } from '../text/bytes';
import type { ScriptContext, TestPaths } from './context';
import type { ScriptError } from './errors';
import { type Expansion, expandText, type Scope } from './expand-text';
import { MappedText } from './mapped-text';
import type { RunDirective, Script } from './script';
import { applyDefine, initialTable, type SubstitutionTable } from './substitution-table';

export interface ExpandedCommand extends Expansion {
  /** Absent for a command of the format's preamble. */
  run?: RunDirective;
  /** What it was expanded with: pass it to `expandText` to see what any part of the line gives. */
  scope: Scope;
}

export interface ExpandedScript {
  /** The preamble, and then each RUN line. */
  commands: ExpandedCommand[];
  /** The substitutions in force at the end of the test. */
  table: SubstitutionTable;
  /** The first is the one that lit reports. The script's own errors are not repeated. */
  errors: ScriptError[];
}

const MAX_SCRIPT_BYTES = 64 * 2 ** 20;
const MAX_SCRIPT_REPLACEMENTS = 500_000;

/** Expands every RUN line as lit would. It executes nothing and never throws. */
export function expandScript(
  script: Script,
  context: ScriptContext,
  paths: TestPaths,
  decide?: Scope['decide'],
): ExpandedScript {
  const expanded: ExpandedScript = { commands: [], table: initialTable(context, paths), errors: [] };
  const addCommand = (text: MappedText, run?: RunDirective): Expansion => {
    const scope = { context, table: expanded.table, decide };
    const expansion = expandText(text, scope);
    const { indent, uses, conditions, problems } = expansion;
    // Spelled out, because V8 is slow to add properties to a spread object.
    expanded.commands.push({ text: expansion.text, indent, uses, conditions, problems, run, scope });
    for (const problem of problems) expanded.errors.push({ ...problem, line: run?.lines[0]!.line ?? 1 });
    return expansion;
  };

  for (const command of context.format?.preamble ?? []) {
    addCommand(MappedText.standIn(encodeUtf8(command), { start: 0, end: 0 }));
  }
  let [bytes, replacements] = [0, 0];
  for (const step of script.steps) {
    if (step.keyword === 'RUN') {
      const { text, uses, problems } = addCommand(step.text, step);
      bytes += text.bytes.length;
      replacements += uses.length;
      if (problems.some(({ kind }) => kind === 'too-large')) break;
      if (bytes <= MAX_SCRIPT_BYTES && replacements <= MAX_SCRIPT_REPLACEMENTS) continue;
      const message = `The script grows past ${MAX_SCRIPT_BYTES / 2 ** 20} MB or ${MAX_SCRIPT_REPLACEMENTS} replacements`;
      expanded.errors.push({ kind: 'too-large', message, span: step.lines[0]!.keywordSpan, line: step.lines[0]!.line });
      break;
    } else {
      const { table, problem } = applyDefine(expanded.table, step);
      expanded.table = table;
      if (problem) expanded.errors.push({ ...problem, line: step.lines[0]!.line });
    }
  }
  return expanded;
}
