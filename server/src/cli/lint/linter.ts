import fs from 'node:fs';
import path from 'node:path';
import { type Analysis, lint, lintStart } from '../../analysis/diagnose';
import { applyEdits, safeEdits } from '../../analysis/fixes';
import { FOLLOWED_RELEASE } from '../../analysis/model/suite-info';
import { NearbyFiles } from '../../analysis/nearby-files';
import { HEAD_BYTES, MAX_TEST_BYTES, mayHaveChecks } from '../../analysis/recognize';
import { writeFileAtomically } from '../../base/atomic-write';
import { codeOf, messageOf, UserError } from '../../base/errors';
import { isFile } from '../../base/files';
import { realPath } from '../../base/paths';
import type { Test } from '../../suite/config';
import { FileCheckReleases } from '../../suite/filecheck-releases';
import { SuiteLoader } from '../../suite/loader';
import { loneFileTest } from '../../suite/lone-file';
import { type Bytes, fromBuffer, toBuffer } from '../../text/bytes';
import { SourceText } from '../../text/source-text';
import type { LintOptions } from './options';
import type { Entry } from './reports';

/** One fix can bring another mistake to light, as when it makes a directive live. */
const MAX_FIX_ROUNDS = 10;

/** One run of `checklight lint`. A file that cannot be read or written costs only that file. */
export class Linter {
  readonly entries: Entry[] = [];
  fixCount = 0;
  hasFailed = false;
  private readonly nearbyFiles = new NearbyFiles();
  private readonly releases = new FileCheckReleases(FOLLOWED_RELEASE);
  private readonly loader: SuiteLoader | undefined;
  /** By absolute path. It grows by the files that the tests read checks from. */
  private readonly files = new Map<string, string>();
  private readonly followed = new Set<string>();
  private readonly brokenConfigs = new Set<string>();

  constructor(private readonly options: LintOptions) {
    const { useConfig, params, buildFolder } = options;
    this.loader = useConfig
      ? new SuiteLoader({ params, buildFolder: buildFolder && path.resolve(buildFolder) })
      : undefined;
  }

  async run(): Promise<void> {
    try {
      for (const file of filesIn(this.options.paths, (file, error) => this.fail('read', file, error)))
        this.enqueue(file);
      for (const file of this.files.values()) {
        await this.lint(file).catch((error: unknown) => this.fail('read', file, error));
      }
    } finally {
      this.loader?.dispose();
    }
  }

  private enqueue(file: string): void {
    const key = realPath(path.resolve(file));
    if (!this.files.has(key)) this.files.set(key, file);
  }

  private async lint(file: string): Promise<void> {
    const { bytes, isWhole } = readTest(file);
    if (!mayHaveChecks(bytes, file)) return;
    const { rules, extendedShell, fix } = this.options;
    const test = await this.testAt(path.resolve(file));
    const releaseOf = (program: string): number | undefined => this.releases.of(program, test.config);
    const setup = { test, nearbyFiles: this.nearbyFiles, extendedShell, releaseOf };
    const inspect = (text: string): Analysis => (isWhole ? lint : lintStart)(new SourceText(text), setup, rules);
    let first = inspect(bytes);
    if (await this.releases.settle()) first = inspect(bytes);
    // --fix edits only the files that it was given.
    const { source, diagnostics, model } = fix && !this.followed.has(file) ? this.repair(file, first, inspect) : first;
    for (const { checkFile } of model?.calls ?? []) {
      if (!checkFile || !isFile(checkFile) || this.files.has(realPath(checkFile))) continue;
      const shown = path.isAbsolute(file) ? checkFile : path.relative('', checkFile);
      this.followed.add(shown);
      this.enqueue(shown);
    }
    for (const { span, severity, code, message } of diagnostics) {
      const { start, end } = source.rangeOf(span);
      const [line, column, endLine, endColumn] = [start.line + 1, start.character + 1, end.line + 1, end.character + 1];
      this.entries.push({ file, line, column, endLine, endColumn, severity, code, message });
    }
  }

  /** Returns the analysis of what is on disk afterwards. */
  private repair(file: string, original: Analysis, inspect: (text: string) => Analysis): Analysis {
    let latest = original;
    let applied = 0;
    for (let round = 0; round < MAX_FIX_ROUNDS; round++) {
      const { edits, count } = safeEdits(latest.diagnostics, latest.source.bytes);
      if (count === 0) break;
      latest = inspect(applyEdits(latest.source.bytes, edits));
      applied += count;
    }
    if (applied === 0) return original;
    try {
      writeFileAtomically(file, toBuffer(latest.source.bytes));
    } catch (error) {
      this.fail('write', file, error);
      return original;
    }
    this.fixCount += applied;
    return latest;
  }

  private async testAt(file: string): Promise<Test> {
    const found = await this.loader?.testAt(file);
    if (found?.kind === 'test') return found.test;
    if (found?.kind === 'problem' && !this.brokenConfigs.has(found.problem.file)) {
      const { file: config, message, advice } = found.problem;
      this.brokenConfigs.add(config);
      process.stderr.write(`checklight: note: linting without ${config}: ${message} ${advice}\n`);
    }
    return loneFileTest(file);
  }

  private fail(action: 'read' | 'write', file: string, error: unknown): void {
    if (!(error instanceof UserError) && codeOf(error) === undefined) throw error;
    const cause = messageOf(error).replace(/^E[A-Z]+: ([^,]+),.*/s, '$1');
    process.stderr.write(`checklight: error: cannot ${action} ${file}: ${cause}\n`);
    this.hasFailed = true;
  }
}

const SKIPPED_FOLDER = /^(?:\..*|node_modules|Output)$/;

/** The files that paths stand for, in order. Each comes once, however many links lead to it. */
function filesIn(paths: string[], onError: (file: string, error: unknown) => void): string[] {
  const seen = new Set<string>();
  const visit = (file: string, isNamed: boolean): string[] => {
    try {
      const stats = fs.statSync(file, { bigint: true, throwIfNoEntry: isNamed });
      if (!stats || seen.has(`${stats.dev} ${stats.ino}`)) return [];
      if (stats.isDirectory() && !isNamed && SKIPPED_FOLDER.test(path.basename(file))) return [];
      seen.add(`${stats.dev} ${stats.ino}`);
      if (stats.isFile()) return [file];
      if (stats.isDirectory())
        return fs
          .readdirSync(file)
          .sort()
          .flatMap((name) => visit(path.join(file, name), false));
      if (isNamed) throw new UserError('it is neither a file nor a folder');
    } catch (error) {
      onError(file, error);
    }
    return [];
  };
  return paths.flatMap((file) => visit(file, true));
}

/** A file's bytes. Of one that is too large to analyse, `bytes` is only the start. */
export function readTest(file: string): { bytes: Bytes; isWhole: boolean } {
  const descriptor = fs.openSync(file, 'r');
  try {
    if (fs.fstatSync(descriptor).size <= MAX_TEST_BYTES)
      return { bytes: fromBuffer(fs.readFileSync(descriptor)), isWhole: true };
    const head = Buffer.alloc(HEAD_BYTES);
    return { bytes: fromBuffer(head.subarray(0, fs.readSync(descriptor, head))), isWhole: false };
  } finally {
    fs.closeSync(descriptor);
  }
}
