import { UserError } from '../../base/errors';
import type { Streams } from '../io/streams';
import type { Environment } from '../platform';
import { LaunchError } from '../process/run-tool';
import { type Call, fail } from '../program';
import type { Session } from '../session';
import { Refusal } from '../shell';
import type { SimpleCommand } from '../syntax/tree';
import { reasonOf } from '../system-error';
import { BUILTINS, isBeyondBuiltins } from './builtins';
import { expandToFields, expandToText, type WordContext } from './expand-words';
import { type ExtendedState, setVariable, splitAssignment } from './state';

export interface ExpandedCommand {
  /** Each `NAME=value`. */
  assignments: string[];
  args: string[];
}

/** With no command after them, the assignments are made in the shell itself. */
export async function expandCommand(command: SimpleCommand, context: WordContext): Promise<ExpandedCommand> {
  const expanded: ExpandedCommand = { assignments: [], args: [] };
  for (const word of command.words) {
    const isExported = expanded.args[0] === 'export' && /^\w+=/.test(word.text);
    expanded.args = expanded.args.concat(await (isExported ? expandToText : expandToFields)(word, context));
  }
  // Each assignment sees those before it.
  const state = expanded.args.length === 0 ? context.state : { ...context.state };
  for (const word of command.assignments) {
    const assignment = await expandToText(word, { ...context, state });
    const [name, value = ''] = splitAssignment(assignment);
    setVariable(state, name, value);
    expanded.assignments.push(assignment);
  }
  return expanded;
}

interface CommandContext {
  state: ExtendedState;
  session: Session;
  negated: boolean;
  find: Call['find'];
}

/** Runs a builtin or a program, and gives its status as bash would. */
export async function startCommand(
  command: ExpandedCommand,
  streams: Streams,
  context: CommandContext,
): Promise<number> {
  const { args, assignments } = command;
  const { state, session, negated, find } = context;
  const name = args[0]!;
  if (isBeyondBuiltins(args)) throw new UserError(`\`${args.join(' ')}\` needs bash`);
  try {
    const builtin = BUILTINS.get(name);
    if (builtin)
      return await builtin({ ...streams, args: args.slice(1), state, litVersion: session.settings.litVersion });
    const env: Environment = { ...state.env, ...Object.fromEntries(assignments.map(splitAssignment)) };
    const program = find(name, env);
    if (!program) return await fail(streams, `${name}: command not found\n`, 127);
    const status = await program({
      ...streams,
      args,
      cwd: state.cwd,
      env,
      limits: state.limits,
      negated,
      session,
      find,
    });
    return status < 0 && !session.signal.aborted ? 128 - status : status;
  } catch (error) {
    if (error instanceof Refusal) return fail(streams, `${name}: ${error.message}\n`);
    if (!(error instanceof LaunchError)) throw error;
    return fail(streams, `${name}: ${reasonOf(error.cause)}\n`, error.cause.code === 'ENOENT' ? 127 : 126);
  }
}
