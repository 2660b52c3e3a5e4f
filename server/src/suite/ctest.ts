// Reads from CTest's files how a build starts lit. IREE, for one, gives its tests their tools only there.
import path from 'node:path';
import { exists, readText } from '../base/files';
import { isWithin, resolvedPath } from '../base/paths';
import { mirroredFolders } from './build-folders';
import { isLauncher } from './find-lit';
import type { LitInvocation } from './options';

const MAX_FILES = 5000;
const LIT_NAME = /^(?:llvm-)?lit(?:-\d+)?(?:\.py|\.exe)?$/;
const PYTHON_NAME = /^python[\d.]*(?:\.exe)?$/;

/** CMake writes each command on a line of its own, with arguments in brackets, in quotes or bare. */
const COMMAND = /^\s*(add_test|set_tests_properties|subdirs)\s*\((.*)\)\s*$/gim;
const ARGUMENT = /\[(=*)\[(.*?)\]\1\]|"((?:\\.|[^"\\])*)"|(\S+)/g;

interface AddedTest {
  command: string[];
  cwd: string;
  variables: Record<string, string>;
}

/** How a build's tests start lit for a path in or above `suiteFolders`. The first of those is that of the source config. */
export function invocationByCTest(buildFolder: string, suiteFolders: string[]): LitInvocation | undefined {
  const roots = suiteFolders.map((folder) => resolvedPath(folder));
  const isOfSuite = (file: string): boolean => roots.some((root) => isWithin(root, file) || isWithin(file, root));
  const found = addedTests(mirroredFolders(roots[0]!, buildFolder)).flatMap((test) => {
    const call = readLitCommand(test);
    return call?.inputs.some((input) => isOfSuite(resolvedPath(input))) ? call.invocation : [];
  });
  const [first] = found;
  if (!first) return undefined;
  // A suite's config is evaluated once, so each test gets the tools of all that are run with the same parameters.
  const alike = found.filter(({ params }) => JSON.stringify(params) === JSON.stringify(first.params));
  return { ...first, toolFolders: [...new Set(alike.flatMap(({ toolFolders }) => toolFolders))], buildFolder };
}

/** The tests of these folders, and of the sub-folders that their files name. */
function addedTests(folders: string[]): AddedTest[] {
  const tests: AddedTest[] = [];
  const waiting = new Set(folders);
  for (const folder of waiting) {
    const byName = new Map<string, AddedTest>();
    for (const [, name, written] of readText(path.join(folder, 'CTestTestfile.cmake')).matchAll(COMMAND)) {
      const [first = '', ...rest] = argumentsIn(written!);
      const command = name!.toLowerCase();
      if (command === 'subdirs' && waiting.size < MAX_FILES) waiting.add(path.resolve(folder, first));
      else if (command === 'set_tests_properties' && byName.has(first)) setProperties(byName.get(first)!, rest);
      // A build with several configurations adds each test once for each.
      else if (command === 'add_test' && !byName.has(first))
        byName.set(first, { command: rest, cwd: folder, variables: {} });
    }
    tests.push(...byName.values());
  }
  return tests;
}

function argumentsIn(written: string): string[] {
  return [...written.matchAll(ARGUMENT)].map(
    ([, , bracketed, quoted, bare]) => bracketed ?? quoted?.replace(/\\(["\\$])/g, '$1') ?? bare!,
  );
}

function setProperties(test: AddedTest, words: string[]): void {
  const valueOf = (name: string): string => (words.includes(name) ? words[words.indexOf(name) + 1]! : '');
  const assignmentsIn = (name: string): [string, string][] =>
    valueOf(name)
      .split(/(?<!\\);/)
      .filter(Boolean)
      .map((each) => splitAssignment(each.replaceAll('\\;', ';')));
  test.cwd = path.resolve(test.cwd, valueOf('WORKING_DIRECTORY'));
  Object.assign(test.variables, Object.fromEntries(assignmentsIn('ENVIRONMENT')));
  for (const [name, change] of assignmentsIn('ENVIRONMENT_MODIFICATION')) {
    const [, operation, value = ''] = /^(\w+):(.*)/.exec(change) ?? [];
    const old = test.variables[name] ?? process.env[name];
    const joined = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(path.delimiter);
    if (operation === 'set') test.variables[name] = value;
    else if (operation === 'path_list_prepend') test.variables[name] = joined(value, old);
    else if (operation === 'path_list_append') test.variables[name] = joined(old, value);
  }
}

function readLitCommand({
  command,
  cwd,
  variables,
}: AddedTest): { invocation: LitInvocation; inputs: string[] } | undefined {
  const at = command.findIndex((word) => LIT_NAME.test(path.basename(word)));
  if (at < 0) return undefined;
  const launcher = path.resolve(cwd, command[at]!);
  // As in `cmake -E env NAME=VALUE lit`.
  const assigned = command
    .slice(0, at)
    .filter((word) => /^\w+=/.test(word))
    .map(splitAssignment);
  const { toolFolders, params, inputs } = readLitArguments(command.slice(at + 1));
  return {
    invocation: {
      python: command
        .slice(0, at)
        .find((word) => PYTHON_NAME.test(path.basename(word)) && path.isAbsolute(word) && exists(word)),
      launcher: isLauncher(launcher) ? launcher : undefined,
      toolFolders: toolFolders.map((folder) => path.resolve(cwd, folder)),
      params,
      variables: { ...variables, ...Object.fromEntries(assigned) },
    },
    inputs: inputs.map((input) => path.resolve(cwd, input)),
  };
}

/** What lit's arguments mean for a config. `inputs` may also have the values of other options. */
export function readLitArguments(args: string[]): Pick<LitInvocation, 'toolFolders' | 'params'> & { inputs: string[] } {
  const [toolFolders, inputs]: [string[], string[]] = [[], []];
  const params: [string, string][] = [];
  for (let index = 0; index < args.length; index++) {
    const [, option, attached] = /^(--path|--param|-D)(?:(?:=|(?<=-D))(.+))?$/s.exec(args[index]!) ?? [];
    const value = option && (attached ?? args[++index] ?? '');
    if (option === '--path') toolFolders.push(value!);
    else if (option) params.push(splitAssignment(value!));
    else if (!/^-|^\d+$/.test(args[index]!)) inputs.push(args[index]!);
  }
  return { toolFolders, params: Object.fromEntries(params), inputs };
}

function splitAssignment(text: string): [name: string, value: string] {
  const [name, ...value] = text.split('=');
  return [name!, value.join('=')];
}
