/** Tests that may not all run at once. Members have the same `owner` and `name`. */
export interface Group {
  owner: object;
  name: string;
  limit: number;
}

export interface Job {
  group?: Group;
  /** Once this is aborted, the job takes no slot, and ends at once. */
  signal: AbortSignal;
  /** Never rejects. */
  run(): Promise<void>;
  end(): void;
}

/** Takes from the front in constant time, which `Array.shift` does not for long arrays. */
class Queue<T> {
  private front: T[] = [];
  private back: T[] = [];

  get length(): number {
    return this.front.length + this.back.length;
  }

  push(item: T): void {
    this.back.push(item);
  }

  take(): T | undefined {
    if (this.front.length === 0) [this.front, this.back] = [this.back.reverse(), []];
    return this.front.pop();
  }

  remove(unwanted: (item: T) => boolean): T[] {
    const all = [...this.front.reverse(), ...this.back];
    [this.front, this.back] = [[], all.filter((item) => !unwanted(item))];
    return all.filter(unwanted);
  }
}

interface GroupState {
  running: number;
  waiting: Queue<Job>;
}

/** Starts jobs in order, a limited number at a time. A job whose group is full waits without holding up the others. */
export class Scheduler {
  private readonly waiting = new Queue<Job>();
  private readonly groups = new Map<object, Map<string, GroupState>>();
  private running = 0;

  constructor(readonly slots: number) {}

  /** Whether a slot will soon have no job to take. */
  get isNearlyDrained(): boolean {
    return this.waiting.length < this.slots;
  }

  add(jobs: Job[]): void {
    for (const job of jobs) this.waiting.push(job);
    this.fillSlots();
  }

  /** Ends the waiting jobs whose signal has been aborted. */
  dropAborted(): void {
    const groupQueues = [...this.groups.values()].flatMap((named) => [...named.values()].map(({ waiting }) => waiting));
    for (const queue of [this.waiting, ...groupQueues]) {
      for (const job of queue.remove(({ signal }) => signal.aborted)) job.end();
    }
  }

  private fillSlots(): void {
    while (this.running < this.slots) {
      const job = this.waiting.take();
      if (!job) break;
      const state = job.group && this.stateOf(job.group);
      if (state && state.running >= Math.max(1, job.group!.limit)) state.waiting.push(job);
      else void this.start(job, state);
    }
    if (this.running === 0) this.groups.clear();
  }

  private async start(first: Job, group: GroupState | undefined): Promise<void> {
    this.running++;
    if (group) group.running++;
    for (let job: Job | undefined = first; job; job = group?.waiting.take()) {
      await (job.signal.aborted ? undefined : job.run());
      job.end();
    }
    this.running--;
    if (group) group.running--;
    this.fillSlots();
  }

  private stateOf({ owner, name }: Group): GroupState {
    const named = this.groups.get(owner) ?? new Map<string, GroupState>();
    const state = named.get(name) ?? { running: 0, waiting: new Queue() };
    this.groups.set(owner, named.set(name, state));
    return state;
  }
}
