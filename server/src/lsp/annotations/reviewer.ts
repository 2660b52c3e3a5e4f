import { bundled } from '../../base/bundle';
import { NO_PARTS, type Parts, unionOf } from '../../diagnosis/render/parts';
import type { RunView } from '../../diagnosis/render/run-view';
import type { Fixes } from '../../diagnosis/fixes';
import { readSource } from '../../runner/record';
import type { Bytes } from '../../text/bytes';
import type { Documents } from '../documents';
import { digestOf, filesOf, type KeptRun, type KeptRuns, type PackedRecord } from './kept-runs';
import { KillableWorker, TimedOut } from './killable-worker';

/** The worker keeps the last few runs, unless they are large. */
const RETAINED_RUNS = 3;
const RETAINED_BYTES = 16 * 2 ** 20;

const TIMEOUT_MS = 10_000;
const GRACE_MS = 1000;
const BYTES_PER_MS = 4096;

type Methods = Omit<RunView, 'answered'> & Pick<Fixes, keyof Fixes>;
type Name = keyof Methods;

/** The present text of a file, or none if it is as it was run. */
type Texts = Map<string, Bytes | undefined>;

/** A call of one method of a `RunView` or of `Fixes`, with what the worker does not yet have. */
export interface Question {
  id: string;
  content?: PackedRecord;
  retained: string[];
  texts: Texts;
  answered: Parts;
  name: Name;
  args: unknown[];
}

/** Asks the worker about kept runs, as their files now stand. */
export class Reviewer {
  private readonly worker = new KillableWorker<Question>(bundled('review.worker.js'));
  /** What the worker has, the latest first. */
  private sent: { id: string; size: number; texts: Texts }[] = [];
  /** Questions that ran out of time are not asked again until the text changes. */
  private readonly hopeless = new WeakMap<KeptRun, { name: Name; texts: Texts; error: TimedOut }>();
  /** The files that were written since a run read them, and how often. */
  private readonly written = new Map<string, number>();

  constructor(
    private readonly documents: Documents,
    private readonly runs: KeptRuns,
  ) {
    documents.onDidChangeContent(() => this.worker.hurry(GRACE_MS + (this.sent[0]?.size ?? 0) / BYTES_PER_MS));
  }

  ask<N extends Name>(run: KeptRun, name: N, ...args: Parameters<Methods[N]>): Promise<ReturnType<Methods[N]>> {
    return this.send(run, name, args, () => this.textsOf(run));
  }

  /** The same for the files as they were run, whatever has been typed since. */
  askAsRun<N extends Name>(run: KeptRun, name: N, ...args: Parameters<Methods[N]>): Promise<ReturnType<Methods[N]>> {
    return this.send(run, name, args, () => new Map(run.files.map((file) => [file, undefined])));
  }

  private async send<Answer>(run: KeptRun, name: Name, args: unknown[], textsOf: () => Texts): Promise<Answer> {
    let texts: Texts = new Map();
    const compose = (isNew: boolean): Question => {
      texts = textsOf();
      const known = this.hopeless.get(run);
      if (known?.name === name && changes(known.texts, texts).size === 0) throw known.error;
      if (isNew) this.sent = [];
      return { ...this.whatIsNew(run, texts), answered: this.answeredOf(run), name, args };
    };
    try {
      const answer = await this.worker.ask(compose, TIMEOUT_MS + run.size / BYTES_PER_MS);
      return answer as Answer;
    } catch (error) {
      if (error instanceof TimedOut) this.hopeless.set(run, { name, texts, error });
      throw error;
    }
  }

  /** From now on this file counts as it is on disk, unless it is open. */
  readFromDisk(file: string): void {
    this.written.set(file, (this.written.get(file) ?? 0) + 1);
  }

  /** It changes with every edit of a run's files. */
  stampOf({ files }: KeptRun): string {
    return files.map((file) => `${this.documents.ofFile(file)?.version} ${this.written.get(file)}`).join();
  }

  /** Whether the files of a run may be other than it found them. */
  mayDiffer(run: KeptRun): boolean {
    return filesOf(run).some((file) => this.written.has(file) || this.documents.ofFile(file));
  }

  warm(): void {
    this.worker.warm();
  }

  /** Frees all that the worker holds. */
  stop(): void {
    this.worker.stop();
  }

  private textsOf({ files }: KeptRun): Texts {
    return new Map(files.map((file) => [file, this.textOf(file)]));
  }

  private textOf(file: string): Bytes | undefined {
    const document = this.documents.ofFile(file);
    if (document) return this.documents.sourceOf(document).bytes;
    return this.written.has(file) ? readSource(file) : undefined;
  }

  /** The parts that have run again, and the comparisons whose expected file has been mended. */
  private answeredOf(run: KeptRun): Parts {
    const mended = (run.compared ?? []).filter(({ file, digest }) => {
      const text = this.textOf(file);
      return text !== undefined && digestOf(text) === digest;
    });
    return unionOf([this.runs.partsSince(run), { ...NO_PARTS, runLines: mended.map(({ runLine }) => runLine) }]);
  }

  private whatIsNew(run: KeptRun, texts: Texts): Omit<Question, 'answered' | 'name' | 'args'> {
    const { id, size } = run;
    const known = this.sent.find((each) => each.id === id);
    const others = this.sent.filter((each) => each !== known && each.size < RETAINED_BYTES);
    this.sent = [{ id, size, texts }, ...others].slice(0, RETAINED_RUNS);
    const retained = this.sent.map((each) => each.id);
    return known ? { id, retained, texts: changes(known.texts, texts) } : { id, content: run.content, retained, texts };
  }
}

function changes(before: Texts, after: Texts): Texts {
  return new Map([...after].filter(([file, text]) => before.get(file) !== text));
}
