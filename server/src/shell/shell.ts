import type { Output } from './io/streams';
import type { Environment } from './platform';
import type { Limits } from './process/limits';
import type { CommandRecord } from './record';
import type { CommandList } from './syntax/tree';

/** Runs the lines of one script, and carries its folder and variables from each line to the next. */
export interface Shell {
  /** Adds a record for each command. Gives no status if the test was stopped between two commands. */
  run(list: CommandList, records: CommandRecord[]): Promise<number | undefined>;
  /** Whether `&&` left something out after the last pipeline that was run. */
  readonly hasSkipped: boolean;
  /** True once no later line may run, whatever the status. */
  readonly hasEnded: boolean;
  readonly state: Readonly<ShellState>;
}

/** What commands change for the commands after them. Each field is replaced, never changed in place. */
export interface ShellState {
  cwd: string;
  env: Environment;
  folderStack: readonly string[];
  limits: Limits;
}

export interface BuiltinCall<State extends ShellState = ShellState> {
  /** Without the builtin's name. */
  args: string[];
  state: State;
  stdout: Output;
  stderr: Output;
  litVersion: number;
}

/** A command that runs in the shell itself, and so can change its state. It gives the exit status. */
export type Builtin<State extends ShellState = ShellState> = (call: BuiltinCall<State>) => Promise<number> | number;

/** The shell will not run a command. In lit's shell this ends the script with status 127: `not` and `||` do not help. */
export class Refusal extends Error {
  /** The command as the trace shows it. */
  args?: string[];
}
