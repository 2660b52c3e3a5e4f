import { findTool } from '../shell/find-program';
import { fileCheckReleaseOf } from '../shell/builtins/filecheck-version';
import type { TestConfig } from './config';

/** Which release each suite's FileCheck is. A program is asked when lint first needs to know, and lint does not wait. */
export class FileCheckReleases {
  private readonly releases = new Map<string, number | undefined>();
  private readonly pending: Promise<unknown>[] = [];

  /** `builtIn` is the release of ours, which stands in for a program that is missing. */
  constructor(private readonly builtIn: number) {}

  /** Undefined until the program has answered, and if it names no release. */
  of(program: string, { environment }: TestConfig): number | undefined {
    const file = findTool(program, environment, environment);
    if (!file) return this.builtIn;
    if (!this.releases.has(file)) {
      this.releases.set(file, undefined);
      this.pending.push(fileCheckReleaseOf(file, environment).then((release) => this.releases.set(file, release)));
    }
    return this.releases.get(file);
  }

  /** Waits for the answers that are outstanding, and tells whether there were any. */
  async settle(): Promise<boolean> {
    return (await Promise.all(this.pending.splice(0))).length > 0;
  }
}

/** The major version of the FileCheck that a script finds by that name. */
export async function releaseOnPath({ environment }: TestConfig): Promise<number | undefined> {
  const file = findTool('FileCheck', environment, environment);
  return file ? fileCheckReleaseOf(file, environment) : undefined;
}
