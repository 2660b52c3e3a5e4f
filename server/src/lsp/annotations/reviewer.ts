import { bundled } from '../../base/bundle';
import type { RunView } from '../../diagnosis/render/run-view';
import type { Fixes } from '../../diagnosis/repair/fixes';
import type { Bytes } from '../../text/bytes';
import type { ServerContext } from '../context';
import type { Documents } from '../documents';
import type { KeptRun, KeptRuns, PackedRecord } from './kept-runs';
import { KillableWorker, TimedOut } from './killable-worker';

/** The worker keeps the last few runs, unless they are large. */
const RETAINED_RUNS = 3;
const RETAINED_BYTES = 16 * 2 ** 20;

const TIMEOUT_MS = 10_000;
const GRACE_MS = 1000;
const BYTES_PER_MS = 4096;

type Methods = Pick<RunView, keyof RunView> & Pick<Fixes, keyof Fixes>;
type Name = keyof Methods;

/** What the features of kept runs share. */
export interface Services extends ServerContext {
  runs: KeptRuns;
  reviewer: Reviewer;
}

/** The present text of a file, or none if it is not open. */
type Texts = Map<string, Bytes | undefined>;

/** A call of one method of a `RunView` or of `Fixes`, with what the worker does not yet have. */
export interface Question {
  id: string;
  content?: PackedRecord;
  retained: string[];
  texts: Texts;
  name: Name;
  args: unknown[];
}

/** Asks the worker about kept runs, as the open documents now stand. */
export class Reviewer {
  private readonly worker = new KillableWorker<Question>(bundled('review.worker.js'));
  /** What the worker has, the latest first. */
  private sent: { id: string; size: number; texts: Texts }[] = [];
  /** Questions that ran out of time are not asked again until the text changes. */
  private readonly hopeless = new WeakMap<KeptRun, { name: Name; texts: Texts; error: TimedOut }>();

  constructor(private readonly documents: Documents) {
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
      return { ...this.whatIsNew(run, texts), name, args };
    };
    try {
      const answer = await this.worker.ask(compose, TIMEOUT_MS + run.size / BYTES_PER_MS);
      return answer as Answer;
    } catch (error) {
      if (error instanceof TimedOut) this.hopeless.set(run, { name, texts, error });
      throw error;
    }
  }

  warm(): void {
    this.worker.warm();
  }

  /** Frees all that the worker holds. */
  stop(): void {
    this.worker.stop();
  }

  private textsOf({ files }: KeptRun): Texts {
    const open = files.map((file) => [file, this.documents.ofFile(file)] as const);
    return new Map(open.map(([file, document]) => [file, document && this.documents.sourceOf(document).bytes]));
  }

  private whatIsNew(run: KeptRun, texts: Texts): Omit<Question, 'name' | 'args'> {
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
