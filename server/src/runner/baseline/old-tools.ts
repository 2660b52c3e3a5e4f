// Runs a script with the tools from before a change, which lie in one folder.
import path from 'node:path';
import { UserError } from '../../base/errors';
import { entriesOf, isFile, isFolder } from '../../base/files';
import { findExecutable } from '../../base/processes';
import { quoteWord } from '../../base/words';
import type { RunRecord } from '../../diagnosis/record/record';
import { invocationOf, isChecker } from '../../tools/invocation';
import { withoutVersion } from '../../tools/pass-printing';
import { toolFor } from '../../tools/table';
import type { Plan } from '../shtest/plan';

/** The absolute folder of the tools, for their own folder or for the build folder above it. */
export function oldToolsIn(given: string): string {
  const folder = path.resolve(given);
  if (!given || !isFolder(folder)) throw new UserError(`the baseline '${given}' is not a folder`);
  const tools = isFolder(path.join(folder, 'bin')) ? path.join(folder, 'bin') : folder;
  if (entriesOf(tools).length === 0) throw new UserError(`the baseline ${tools} holds no tools`);
  return tools;
}

/** What stands in for a program, which is named as a RUN line has it. */
function oldToolFor(program: string, folder: string): string | undefined {
  const name = path.basename(program).replace(/\.exe$/i, '');
  return findExecutable(name, folder) ?? findExecutable(withoutVersion(name), folder);
}

/** An absolute path, in quotes or not, or a name with a version. */
const PROGRAM =
  /(?<=^|[\s|;&('"=])(?:"((?:[A-Za-z]:)?[\\/][^"]*)"|'((?:[A-Za-z]:)?[\\/][^']*)'|((?:[A-Za-z]:)?[\\/][^\s|;&)'"]+|[a-z][\w+-]*-\d+(?=\s|$)))/g;

/** A bare name is found by PATH. LLVM's configs write whole paths into the commands, and those are replaced. */
export function withOldTools(plan: Plan, folder: string): Plan {
  const replaceIn = (text: string): string =>
    text.replace(PROGRAM, (written: string, double?: string, single?: string, bare?: string) => {
      const program = (double ?? single ?? bare)!;
      // In `sh -c '/bin/opt ...'` the quotes hold a whole command.
      if (!bare && !isFile(program)) return written[0] + replaceIn(program) + written[0];
      const isProgram = path.isAbsolute(program) ? isFile(program) : findExecutable(program, plan.env.PATH);
      const old = isProgram && program !== plan.paths.source && oldToolFor(program, folder);
      return old ? quoteWord(old) : written;
    });
  const PATH = [folder, plan.env.PATH].filter(Boolean).join(path.delimiter);
  const lines = plan.lines.map((line) => ({ ...line, command: replaceIn(line.command) }));
  return { ...plan, lines, env: { ...plan.env, PATH } };
}

/** Were a compiler of the test not in the folder, the present one would run, and its faults would pass for old ones. */
export function whyNoBaseline({ commands }: Pick<RunRecord, 'commands'>, folder: string): string | undefined {
  const tools = commands
    .map(({ args }) => invocationOf(args))
    .filter((invocation) => !isChecker(invocation) && !/^(?:not|count)$/.test(invocation.name))
    .filter(({ name, args }) => !toolFor(name, args)?.role);
  const isOld = ({ program }: { program: string }): boolean => oldToolFor(program, folder) !== undefined;
  const built = tools.filter(isOld).map(({ program }) => path.dirname(program));
  // The test's own scripts, and the system's programs, are no part of the change.
  const isOfProject = ({ program, name, args }: (typeof tools)[number]): boolean =>
    toolFor(name, args) !== undefined || (path.isAbsolute(program) && built.includes(path.dirname(program)));
  const missing = built.length === 0 ? tools[0] : tools.find((tool) => !isOld(tool) && isOfProject(tool));
  if (missing) return `the baseline ${folder} has no ${path.basename(missing.program)}`;
  return built.length === 0 ? `the test runs no tool of the baseline ${folder}` : undefined;
}
