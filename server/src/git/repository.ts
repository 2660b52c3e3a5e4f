// Asks git, in such a way that a repository's own configuration cannot make it run a program or use the network.
import { spawnSync } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import { messageOf, UserError } from '../base/errors';
import { inheritedEnvironment, programsOnPath } from '../base/processes';
import { type Bytes, decodeUtf8, fromBuffer } from '../text/bytes';

/** Only plumbing is run, which starts no pager, external diff or textconv. These stop what it would start. */
const SETTINGS = ['core.fsmonitor=', `core.hooksPath=${os.devNull}`];
const FILTER_SETTINGS = ['clean=', 'smudge=', 'process=', 'required=false'];

/** A partial clone would fetch what it lacks, by a command that its configuration names. */
const NO_FETCHING = { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '', GIT_TERMINAL_PROMPT: '0' };

export interface Blob {
  id: string;
  size: number;
}

interface Answer {
  isDone: boolean;
  stdout: Buffer;
  complaint: string;
}

export class Repository {
  /** The top of the working tree. */
  readonly root: string;
  private readonly settings = [...SETTINGS];
  private readonly program = programsOnPath('git')[0];

  /** Paths are taken from `folder`, which may be anywhere in the working tree. */
  constructor(readonly folder: string) {
    const { isDone, stdout, complaint } = this.run(['rev-parse', '--show-toplevel']);
    if (!isDone) throw new UserError(`${folder} is not in the working tree of a git repository (git: ${complaint})`);
    this.root = path.resolve(stdout.toString().replace(/\n$/, ''));
    this.switchFiltersOff();
  }

  /** What git prints. If it fails, so does this. */
  ask(args: string[]): Bytes {
    return fromBuffer(this.output(args));
  }

  /** What git prints, without the line end, or nothing if it fails. */
  answer(args: string[], input?: string): string | undefined {
    const { isDone, stdout } = this.run(args, input);
    return isDone ? stdout.toString().trimEnd() : undefined;
  }

  get isShallow(): boolean {
    return this.answer(['rev-parse', '--is-shallow-repository']) === 'true';
  }

  /** Those of the ids, which may be abbreviated, that name a blob. */
  findBlobs(ids: string[]): Map<string, Blob> {
    const blobs = new Map<string, Blob>();
    if (ids.length === 0) return blobs;
    const rows = fromBuffer(this.output(['cat-file', '--batch-check'], `${ids.join('\n')}\n`)).split('\n');
    ids.forEach((name, index) => {
      const [id = '', type, size] = rows[index]!.split(' ');
      if (type === 'blob') blobs.set(name, { id, size: Number(size) });
    });
    return blobs;
  }

  /** Their contents by id, from one process. */
  readBlobs(blobs: Blob[]): Map<string, Buffer> {
    const contents = new Map<string, Buffer>();
    if (blobs.length === 0) return contents;
    const output = this.output(['cat-file', '--batch'], blobs.map(({ id }) => `${id}\n`).join(''));
    let at = 0;
    for (const { id, size } of blobs) {
      const start = output.indexOf('\n', at) + 1;
      contents.set(id, output.subarray(start, start + size));
      at = start + size + 1;
    }
    return contents;
  }

  /** Even plumbing passes a file of the working tree through its filter. Git has no one switch for all filters. */
  private switchFiltersOff(): void {
    const keys = decodeUtf8(this.ask(['config', '--list', '--name-only', '-z'])).split('\0');
    for (const name of new Set(keys.flatMap((key) => /^filter\.(.*)\.\w+$/s.exec(key)?.[1] ?? []))) {
      if (/[=\ufffd]/.test(name))
        throw new UserError(`git's configuration has a filter that cannot be switched off by its name: ${name}`);
      this.settings.push(...FILTER_SETTINGS.map((setting) => `filter.${name}.${setting}`));
    }
  }

  private output(args: string[], input?: string): Buffer {
    const { isDone, stdout, complaint } = this.run(args, input);
    if (isDone) return stdout;
    const isPartial = this.answer(['config', '--get-regexp', String.raw`^remote\..*\.promisor$`]) !== undefined;
    throw new UserError(`git ${args[0]} failed: ${complaint}${isPartial ? `\n${PARTIAL_CLONE}` : ''}`);
  }

  private run(args: string[], input?: string): Answer {
    if (!this.program) throw new UserError('git is not on PATH');
    const done = spawnSync(this.program, [...this.settings.flatMap((setting) => ['-c', setting]), ...args], {
      cwd: this.folder,
      env: { ...inheritedEnvironment(), ...NO_FETCHING },
      input,
      maxBuffer: Infinity,
      windowsHide: true,
    });
    if (done.error && done.status === null) throw new UserError(`git could not be run: ${messageOf(done.error)}`);
    const complaint = /^(?:fatal|error): (.*)/m.exec(done.stderr.toString())?.[1] ?? `exit status ${done.status}`;
    return { isDone: done.status === 0, stdout: done.stdout, complaint };
  }
}

export const PARTIAL_CLONE =
  'Nothing is fetched for a review. In a partial clone, run `git diff --stat` on the same revisions first.';
