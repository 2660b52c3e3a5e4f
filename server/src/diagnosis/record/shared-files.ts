// The files that a run used besides its test. Other tests may use them too, so a repair must take care with them.
import path from 'node:path';
import { exists } from '../../base/files';
import { isWithin, realPath } from '../../base/paths';
import type { Call, Command, RunRecord } from './record';

/** What other tests did with the files that a repair may change. */
export interface OtherUses {
  /** Any that reads the same check file must still pass. */
  otherCalls?: Call[];
  /** Any that compares with the same expected file must still pass, and any other takes that file as its input. */
  otherCommands?: Command[];
}

/** A path may stand inside an argument, as in `-Wl,-Map=FILE`, `@FILE` or `sh -c 'cat FILE'`. */
const BETWEEN_PATHS = /[\s=,<>|;'"()@]+/;
/** From the first folder that has a wildcard. */
const GLOB = /[^\\/]*[*?].*/s;

/** Whether the test made it, as `%t` or in `%T`. The next run makes it again. */
export function isTemporary({ paths = [], test }: Pick<RunRecord, 'paths' | 'test'>, file: string): boolean {
  return paths.some((own) => {
    const folder = path.dirname(own);
    const isOutput = path.basename(folder) === 'Output' && !isWithin(folder, test);
    return file.startsWith(`${own}.tmp`) || (isOutput && isWithin(folder, file));
  });
}

/** Every file and folder that a command may name. A wildcard stands for its folder. */
export function pathsNamedBy({ args, cwd, stdinFile }: Pick<Command, 'args' | 'cwd' | 'stdinFile'>): string[] {
  const words = [...args.slice(1), stdinFile ?? ''].flatMap((arg) => [arg, ...arg.split(BETWEEN_PATHS)]);
  const names = new Set(words.filter((word) => word !== '' && !word.startsWith('-')));
  return [...names].map((name) => path.resolve(cwd, name.replace(GLOB, '')));
}

/** The real paths of all that the run names, other than its test and its temporary files. */
export function sharedFilesOf(record: RunRecord): string[] {
  const named = new Set([...record.commands.flatMap(pathsNamedBy), ...record.calls.map(({ checkFile }) => checkFile)]);
  const isOwn = (file: string): boolean => file === record.test || file === record.alias || isTemporary(record, file);
  return [...named].filter((file) => !isOwn(file) && exists(file)).map((file) => realPath(file));
}

/** The files of its failed `diff` and `cmp` commands, of which one may be repaired. */
export function comparedFilesOf({ commands }: RunRecord): string[] {
  return commands.filter(({ compared }) => compared).flatMap(pathsNamedBy);
}

/** The part of a run that can bear on another test's repairs, without the outputs that cannot. */
export function usesOf(record: RunRecord): Required<OtherUses> {
  return {
    otherCalls: record.calls.filter(({ checkFile }) => checkFile !== record.test && !isTemporary(record, checkFile)),
    otherCommands: record.commands.map((command) => ({ ...command, stdout: '', stderr: '' })),
  };
}

export function joinUses(uses: Required<OtherUses>[]): Required<OtherUses> {
  return {
    otherCalls: uses.flatMap(({ otherCalls }) => otherCalls),
    otherCommands: uses.flatMap(({ otherCommands }) => otherCommands),
  };
}
