import type { Environment } from '../platform';
import type { ShellState } from '../shell';

export interface ExtendedState extends ShellState {
  /** Variables that tools do not see. */
  locals: Environment;
  /** Names that were exported before they had a value. */
  promised: readonly string[];
  pipefail: boolean;
  /** `$?` */
  lastStatus: number;
  hasExited: boolean;
}

export function variableOf(state: ExtendedState, name: string): string | undefined {
  if (name === '?') return String(state.lastStatus);
  if (name === '#') return '0';
  return [state.env, state.locals].find((variables) => Object.hasOwn(variables, name))?.[name];
}

export function setVariable(state: ExtendedState, name: string, value: string, exported = false): void {
  const isExported = exported || Object.hasOwn(state.env, name) || state.promised.includes(name);
  if (isExported) state.env = { ...state.env, [name]: value };
  else state.locals = { ...state.locals, [name]: value };
}

export function without(variables: Environment, name: string): Environment {
  return Object.fromEntries(Object.entries(variables).filter(([key]) => key !== name));
}

/** The two sides of `NAME=value`. The value is absent where there is no `=`. */
export function splitAssignment(word: string): [name: string, value?: string] {
  const equals = word.indexOf('=');
  return equals < 0 ? [word] : [word.slice(0, equals), word.slice(equals + 1)];
}
