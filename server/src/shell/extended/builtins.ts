// The commands that bash would run in the shell itself.
import path from 'node:path';
import { statOf } from '../../base/files';
import { parseInteger } from '../../script/python-text';
import { toBuffer } from '../../text/bytes';
import { echoed } from '../builtins/coreutils';
import { ULIMIT_OPTIONS } from '../process/limits';
import { fail, print } from '../program';
import { type Builtin, type BuiltinCall, Refusal } from '../shell';
import { type ExtendedState, setVariable, splitAssignment, variableOf, without } from './state';
import { bracket, test } from './test-builtin';

type Call = BuiltinCall<ExtendedState>;

/** A Refusal from one of these is an ordinary failure, with status 1. */
export const BUILTINS = new Map<string, Builtin<ExtendedState>>([
  [':', () => 0],
  ['true', () => 0],
  ['false', () => 1],
  ['[', bracket],
  ['test', test],
  ['echo', ({ args, stdout }) => print(stdout, toBuffer(echoed(args, /0[0-7]{0,3}/))).then(() => 0)],
  ['pwd', ({ state, stdout }) => print(stdout, `${state.cwd}\n`).then(() => 0)],
  ['cd', cd],
  ['pushd', pushd],
  ['popd', popd],
  ['export', exportVariables],
  ['unset', unset],
  ['exit', exit],
  ['set', set],
  ['umask', umask],
  ['ulimit', ulimit],
]);

const BASH_ONLY = /^(\.|source|eval|exec|read|wait|trap|shift|local|declare|readonly|alias|command|type|shopt|let)$/;

/** The arguments that we take, for the builtins of which bash takes more. */
const FORMS = new Map([
  ['set', /^([-+]o pipefail|[-+]x|\+e)$/],
  ['cd', /^(?!-\S)/],
  ['pushd', /^[^-+]/],
  ['popd', /^$/],
  ['export', /^[^-]/],
  ['umask', /^[0-7]+$/],
  ['ulimit', /^-[cfnsv] (\d+|unlimited)$/],
]);

/** Whether a command is one of bash's builtins, or a form of one, that we do not have. */
export function isBeyondBuiltins([name = '', ...args]: string[]): boolean {
  return BASH_ONLY.test(name) || FORMS.get(name)?.test(args.join(' ')) === false;
}

function enter(state: ExtendedState, name: string): void {
  const folder = path.resolve(state.cwd, name);
  const stats = statOf(folder);
  if (!stats?.isDirectory()) throw new Refusal(`${name}: ${stats ? 'Not a directory' : 'No such file or directory'}`);
  setVariable(state, 'OLDPWD', state.cwd, true);
  setVariable(state, 'PWD', (state.cwd = folder));
}

async function cd({ args, state, stdout }: Call): Promise<number> {
  if (args.length > 1) throw new Refusal('too many arguments');
  const variable = args[0] === '-' ? 'OLDPWD' : args.length === 0 ? 'HOME' : undefined;
  const name = variable ? variableOf(state, variable) : args[0];
  if (name === undefined) throw new Refusal(`${variable} not set`);
  enter(state, name);
  if (variable === 'OLDPWD') await print(stdout, `${state.cwd}\n`);
  return 0;
}

async function showStack({ state, stdout }: Call): Promise<number> {
  await print(stdout, `${[state.cwd, ...state.folderStack].join(' ')}\n`);
  return 0;
}

function pushd(call: Call): Promise<number> {
  const { args, state } = call;
  if (args.length !== 1) throw new Refusal('too many arguments');
  const stack = [state.cwd, ...state.folderStack];
  enter(state, args[0]!);
  state.folderStack = stack;
  return showStack(call);
}

function popd(call: Call): Promise<number> {
  const [top, ...rest] = call.state.folderStack;
  if (top === undefined) throw new Refusal('directory stack empty');
  enter(call.state, top);
  call.state.folderStack = rest;
  return showStack(call);
}

function exportVariables({ args, state }: Call): number {
  for (const [name, value = variableOf(state, name)] of args.map(splitAssignment)) {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new Refusal(`'${name}' is not a variable's name`);
    if (value === undefined) state.promised = [...state.promised, name];
    else setVariable(state, name, value, true);
  }
  return 0;
}

function unset({ args, state }: Call): number {
  for (const name of args) {
    state.env = without(state.env, name);
    state.locals = without(state.locals, name);
    state.promised = state.promised.filter((each) => each !== name);
  }
  return 0;
}

function exit(call: Call): Promise<number> | number {
  const { args, state } = call;
  state.hasExited = true;
  const status = args[0] === undefined ? state.lastStatus : parseInteger(args[0]);
  return status === undefined ? fail(call, `exit: ${args[0]}: numeric argument required\n`, 2) : status & 0xff;
}

/** Tracing is always on and `-e` never is, so only pipefail can change. */
function set({ args, state }: Call): number {
  if (args[1] === 'pipefail') state.pipefail = args[0] === '-o';
  return 0;
}

function umask({ args, state }: Call): number {
  state.limits = { ...state.limits, umask: parseInt(args[0]!, 8) };
  return 0;
}

function ulimit({ args: [option, amount], state }: Call): number {
  const resource = ULIMIT_OPTIONS.get(option!)!;
  const value = amount === 'unlimited' ? Infinity : Number(amount) * (resource === 'nofile' ? 1 : 1024);
  state.limits = { ...state.limits, resources: { ...state.limits.resources, [resource]: value } };
  return 0;
}
