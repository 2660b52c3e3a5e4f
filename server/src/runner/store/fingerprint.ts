// What a run depended on besides its test's text, so that a stored one can be told from a stale one.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { entriesOf, statOf } from '../../base/files';
import { isWithin } from '../../base/paths';
import type { Command } from '../../diagnosis/record/record';
import { findTool } from '../../shell/find-program';
import { fileOf, type Test, type TestConfig } from '../../suite/config';
import { invocationOf } from '../../tools/invocation';

/** Each file by its path, with its size and time. */
export type Stamps = Record<string, string>;

export interface Fingerprint {
  /** The programs that were started, and the folders of their libraries. */
  tools: Stamps;
  /** The other files of the suite that the commands name. */
  inputs: Stamps;
  /** Of the suite's substitutions and features. */
  config: string;
}

const MAX_FILES_OF_FOLDER = 500;
const IN_OUTPUT_FOLDER = /[\\/]Output(?:[\\/]|$)/;

const configDigests = new WeakMap<TestConfig['substitutions'], string>();

/** A file that was written after `startedAt` may not be the one that the run saw, and gets a stamp that nothing equals. */
export function fingerprintOf(test: Test, commands: Command[], startedAt = Infinity): Fingerprint {
  const { suite, config } = test;
  const found: Fingerprint = { tools: {}, inputs: {}, config: digestOf(config) };
  const add = (stamps: Stamps, file: string): void => {
    const stats = Object.hasOwn(stamps, file) ? undefined : statOf(file);
    if (stats) stamps[file] = `${stats.size} ${Math.floor(stats.mtimeMs) > startedAt ? 'unknown' : stats.mtimeMs}`;
  };
  const isTemporary = (file: string): boolean =>
    [suite.execRoot, suite.sourceRoot].some(
      (root) => isWithin(root, file) && IN_OUTPUT_FOLDER.test(file.slice(root.length - 1)),
    );

  for (const { args, cwd, stdinFile } of commands) {
    const { program } = invocationOf(args);
    const isPath = path.basename(program) !== program;
    const tool = isPath ? path.resolve(cwd, program) : findTool(program, config.environment, config.environment);
    if (tool && !isTemporary(tool)) {
      add(found.tools, tool);
      // A linker replaces a shared library, which changes the time of its folder, and may leave the tool as it is.
      if (path.basename(path.dirname(tool)) === 'bin') add(found.tools, path.resolve(tool, '../../lib'));
    }
    for (const word of [...args.filter((arg) => arg !== program), stdinFile ?? '']) {
      const name = word.replace(/^-[\w-]+=|^-[IL]|^@/, '');
      if (!/[\\/.]/.test(name) || name.startsWith('-')) continue;
      const file = path.resolve(cwd, name);
      // The test's own folder changes with every other test in it.
      if (!isWithin(suite.sourceRoot, file) || isWithin(file, fileOf(test)) || isTemporary(file)) continue;
      for (const each of filesAt(file)) add(found.inputs, each);
    }
  }
  return found;
}

/** A file, or the files of a folder such as one for headers. */
function filesAt(file: string): string[] {
  if (!statOf(file)?.isDirectory()) return [file];
  const names = entriesOf(file).slice(0, MAX_FILES_OF_FOLDER);
  return names.map(({ name }) => path.join(file, name));
}

function digestOf({ substitutions, features }: TestConfig): string {
  if (!configDigests.has(substitutions)) {
    const text = JSON.stringify([substitutions, features.toSorted()]);
    configDigests.set(substitutions, createHash('sha1').update(text).digest('hex'));
  }
  return configDigests.get(substitutions)!;
}

export function areSameStamps(one: Stamps, other: Stamps): boolean {
  const files = Object.keys(one);
  return files.length === Object.keys(other).length && files.every((file) => one[file] === other[file]);
}
