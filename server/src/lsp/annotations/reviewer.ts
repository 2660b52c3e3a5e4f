import type { RunReview } from '../../analysis/failure/run-review';
import { bundled } from '../../base/bundle';
import type { Bytes } from '../../text/bytes';
import type { Documents } from '../documents';
import { uriOf } from '../paths';
import type { Entry } from './entry';
import { KillableWorker, TimedOut } from './killable-worker';

/** The worker keeps the last few runs, unless they are large. */
const RETAINED_RUNS = 3;
const RETAINED_BYTES = 16 * 2 ** 20;

const TIMEOUT_MS = 10_000;
const GRACE_MS = 1000;
const BYTES_PER_MS = 4096;

type Name = Exclude<keyof RunReview, 'setText'>;

/** The present text of a file, or none if it is not open. */
type Texts = Map<string, Bytes | undefined>;

/** A call of one method of a `RunReview`, with what the worker does not yet have. */
export interface Question {
  id: string;
  entry?: Entry;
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
  private readonly hopeless = new WeakMap<Entry, { name: Name; texts: Texts; error: TimedOut }>();

  constructor(private readonly documents: Documents) {
    documents.onDidChangeContent(() => this.worker.hurry(GRACE_MS + (this.sent[0]?.size ?? 0) / BYTES_PER_MS));
  }

  async ask<N extends Name>(
    entry: Entry,
    name: N,
    ...args: Parameters<RunReview[N]>
  ): Promise<ReturnType<RunReview[N]>> {
    let texts: Texts = new Map();
    const compose = (isNew: boolean): Question => {
      texts = this.textsOf(entry);
      const known = this.hopeless.get(entry);
      if (known?.name === name && changes(known.texts, texts).size === 0) throw known.error;
      if (isNew) this.sent = [];
      return { ...this.whatIsNew(entry, texts), name, args };
    };
    try {
      const answer = await this.worker.ask(compose, TIMEOUT_MS + entry.size / BYTES_PER_MS);
      return answer as ReturnType<RunReview[N]>;
    } catch (error) {
      if (error instanceof TimedOut) this.hopeless.set(entry, { name, texts, error });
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

  private textsOf({ files }: Entry): Texts {
    const open = files.map((file) => [file, this.documents.get(uriOf(file))] as const);
    return new Map(open.map(([file, document]) => [file, document && this.documents.sourceOf(document).bytes]));
  }

  private whatIsNew(entry: Entry, texts: Texts): Omit<Question, 'name' | 'args'> {
    const { id, size } = entry;
    const known = this.sent.find((each) => each.id === id);
    const others = this.sent.filter((each) => each !== known && each.size < RETAINED_BYTES);
    this.sent = [{ id, size, texts }, ...others].slice(0, RETAINED_RUNS);
    const retained = this.sent.map((each) => each.id);
    return known ? { id, retained, texts: changes(known.texts, texts) } : { id, entry, retained, texts };
  }
}

function changes(before: Texts, after: Texts): Texts {
  return new Map([...after].filter(([file, text]) => before.get(file) !== text));
}
