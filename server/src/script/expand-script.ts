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

/** Expands every RUN line as lit would. It executes nothing and never throws. */
export function expandScript(
  script: Script,
  context: ScriptContext,
  paths: TestPaths,
  decide?: Scope['decide'],
): ExpandedScript {
  const expanded: ExpandedScript = { commands: [], table: initialTable(context, paths), errors: [] };
  const addCommand = (text: MappedText, run?: RunDirective): void => {
    const scope = { context, table: expanded.table, decide };
    const expansion = expandText(text, scope);
    expanded.commands.push({ ...expansion, run, scope });
    for (const problem of expansion.problems) expanded.errors.push({ ...problem, line: run?.lines[0]!.line ?? 1 });
  };

  for (const command of context.format?.preamble ?? []) {
    addCommand(MappedText.standIn(encodeUtf8(command), { start: 0, end: 0 }));
  }
  for (const step of script.steps) {
    if (step.keyword === 'RUN') {
      addCommand(step.text, step);
    } else {
      const { table, problem } = applyDefine(expanded.table, step);
      expanded.table = table;
      if (problem) expanded.errors.push({ ...problem, line: step.lines[0]!.line });
    }
  }
  return expanded;
}
