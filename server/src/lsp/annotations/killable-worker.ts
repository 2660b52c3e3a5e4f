import { parentPort, Worker } from 'node:worker_threads';
import { messageOf } from '../../base/errors';

/** V8 lets a heap with a higher limit grow much further between collections. */
const HEAP_MB = 1024;
const IDLE_MS = 600_000;

/** What the thread sends back for each message. */
type Reply = { answer: unknown } | { error: string };

export class TimedOut extends Error {}

/** The thread's side of a `KillableWorker`. */
export function answerMessages<Message>(answer: (message: Message) => unknown): void {
  const reply = (message: Message): Reply => {
    try {
      return { answer: answer(message) };
    } catch (error) {
      return { error: messageOf(error) };
    }
  };
  parentPort!.on('message', (message: Message) => parentPort!.postMessage(reply(message)));
}

/** A thread that answers one message at a time. If it hangs or dies, that answer is lost and a new thread starts. */
export class KillableWorker<Message> {
  private thread: Worker | undefined;
  private isNew = true;
  private queue: Promise<unknown> = Promise.resolve();
  private current: { reject(error: Error): void; timers: NodeJS.Timeout[] } | undefined;
  private idle: NodeJS.Timeout | undefined;

  constructor(private readonly file: string) {}

  /** `compose` is called when the turn comes, and is told whether the thread is new and so remembers nothing. */
  ask(compose: (isNew: boolean) => Message, timeoutMs: number): Promise<unknown> {
    const turn = this.queue.then(() => this.send(compose(this.isNew), timeoutMs));
    this.queue = turn.catch(() => undefined);
    return turn;
  }

  /** Starts the thread ahead of the first question. */
  warm(): void {
    this.thread ??= this.start();
  }

  /** Gives the answer that is being worked out only this much longer, because a newer question waits. */
  hurry(graceMs: number): void {
    this.current?.timers.push(setTimeout(() => this.stop(new Error('it was overtaken by an edit')), graceMs));
  }

  stop(reason = new Error('it was stopped')): void {
    void this.thread?.terminate();
    this.thread = undefined;
    this.isNew = true;
    this.current?.reject(reason);
  }

  private async send(message: Message, timeoutMs: number): Promise<unknown> {
    clearTimeout(this.idle);
    const thread = (this.thread ??= this.start());
    this.isNew = false;
    const timeout = new TimedOut(`it took more than ${Math.round(timeoutMs / 1000)} s`);
    const timers = [setTimeout(() => this.stop(timeout), timeoutMs)];
    try {
      const reply = await new Promise<Reply>((resolve, reject) => {
        this.current = { reject, timers };
        thread.once('message', resolve).postMessage(message);
      });
      if ('error' in reply) throw new Error(reply.error);
      return reply.answer;
    } finally {
      this.current = undefined;
      timers.forEach(clearTimeout);
      this.idle = setTimeout(() => this.stop(), IDLE_MS).unref();
    }
  }

  private start(): Worker {
    const thread = new Worker(this.file, { resourceLimits: { maxOldGenerationSizeMb: HEAP_MB } });
    const onDeath = (cause: string): void => {
      if (thread === this.thread) this.stop(new Error(`its worker died (${cause})`));
    };
    thread.on('error', (error) => onDeath(messageOf(error))).on('exit', (code) => onDeath(`exit code ${code}`));
    thread.unref();
    return thread;
  }
}
