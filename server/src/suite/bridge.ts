import type { ChildProcess } from 'node:child_process';
import readline from 'node:readline';
import type { Duplex } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { bundled } from '../base/bundle';
import { endGroup, inheritedEnvironment, killGroup, spawnGroup, startTimer } from '../base/processes';
import {
  endedProblem,
  failureProblem,
  hungProblem,
  missingPythonProblem,
  startProblem,
  stoppedProblem,
} from './advice';
import type { Answer, DiagnosticCounts, LitInfo, Requests, RunEvent } from './bridge-protocol';
import type { RunSettings } from './config';
import type { LitChoice } from './find-lit';
import { defaultEnvironment, type LitInvocation, type LoaderOptions } from './options';
import { type ConfigProblem, problemOf, SuiteError } from './problem';

const DEFAULT_TIMEOUT_SECONDS = 120;
const SLOW_SECONDS = 20;
const EXIT_SECONDS = 5;
const MAX_KEPT_OUTPUT = 20_000;

/** One Python process, which holds the configs that it has evaluated. */
export class Bridge {
  /** Shared by this bridge's suites, because a later config may change them. */
  readonly settings = {} as RunSettings;
  counts: DiagnosticCounts = { errors: 0, warnings: 0 };
  /** Each is called with no event if the process ends. */
  readonly runListeners = new Map<number, (event?: RunEvent) => void>();

  private readonly child: ChildProcess;
  private readonly requests: Duplex | undefined;
  private info: Promise<LitInfo> | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private pending: { file: string; resolve(answer: Answer): void; reject(error: Error): void } | undefined;
  private output = '';
  private endedBy: ((file: string) => ConfigProblem) | undefined;

  constructor(
    readonly lit: LitChoice,
    readonly options: LoaderOptions,
    readonly invocation?: LitInvocation,
  ) {
    const streams = options.likeLit ? 'inherit' : 'pipe';
    this.child = spawnGroup(lit.python, ['-B', '-X', 'utf8', bundled('python/bridge.py')], {
      stdio: ['ignore', streams, streams, 'pipe', 'pipe'],
      ...(invocation && { cwd: invocation.cwd, env: { ...inheritedEnvironment(), ...invocation.variables } }),
    });
    this.child.on('error', (error) => this.end((file) => missingPythonProblem(file, lit.python, error)));
    this.child.on('exit', (status, signal) => {
      void setImmediate().then(() => this.end((file) => endedProblem(file, status, signal, this.output)));
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.output = (this.output + text).slice(-MAX_KEPT_OUTPUT);
        options.onOutput?.(text);
      });
    }
    this.requests = (this.child.stdio?.[3] ?? undefined) as Duplex | undefined;
    const answers = this.child.stdio?.[4] as Duplex | undefined;
    if (!this.requests || !answers) return;
    // A broken channel is reported once the process has ended.
    this.requests.on('error', () => undefined);
    const lines = readline.createInterface({ input: answers.on('error', () => undefined) });
    lines.on('error', () => undefined).on('line', (line) => this.receive(JSON.parse(line) as Answer | RunEvent));
  }

  get isAlive(): boolean {
    return !this.endedBy;
  }

  /** Imports lit, once. `file` is the config that it is needed for. */
  start(file: string): Promise<LitInfo> {
    const { chosen = null, fallback = null } = this.lit;
    const { toolFolders = [], params, variables } = this.invocation ?? {};
    // What the user has asked for goes first.
    const options = {
      ...this.options,
      extraPath: [...(this.options.extraPath ?? []), ...toolFolders],
      params: { ...params, ...this.options.params },
    };
    const environment = defaultEnvironment(options, variables && { ...inheritedEnvironment(), ...variables });
    return (this.info ??= this.request('start', { options, environment, chosen, fallback }, file).catch(
      (error: unknown) => {
        const problem = this.isAlive ? startProblem(problemOf(error), this.lit) : problemOf(error);
        this.dispose();
        throw new SuiteError(problem);
      },
    ));
  }

  /** Rejects with a SuiteError, which blames `file` unless Python knows better. */
  request<Method extends keyof Requests>(
    method: Method,
    args: Parameters<Requests[Method]>[0],
    file: string,
  ): Promise<ReturnType<Requests[Method]>> {
    const answered = this.queue.then(() => this.exchange({ method, arguments: args }, file));
    this.queue = answered.catch(() => undefined);
    return answered as Promise<ReturnType<Requests[Method]>>;
  }

  /** An idle Python is first asked to exit, so that configs can clean up as they would under lit. */
  dispose(): void {
    const { pid } = this.child;
    if (this.endedBy) return;
    if (!pid || this.pending || this.runListeners.size > 0) return this.end(stoppedProblem);
    this.endedBy = stoppedProblem;
    const timer = startTimer(() => killGroup(pid), EXIT_SECONDS).unref();
    this.child.once('exit', () => {
      clearTimeout(timer);
      endGroup(pid);
      this.closeStreams();
    });
    this.requests?.end();
  }

  private async exchange(request: object, file: string): Promise<unknown> {
    if (this.endedBy) throw new SuiteError(this.endedBy(file));
    this.output = '';
    const timers = this.watch(file);
    const answer = await new Promise<Answer>((resolve, reject) => {
      this.pending = { file, resolve, reject };
      this.requests?.write(`${JSON.stringify(request)}\n`);
    }).finally(() => timers.forEach(clearTimeout));
    this.counts = answer.counts;
    if (!answer.failure) return answer.value;
    // What the config printed is in another pipe, which is read in this same turn of the event loop.
    await setImmediate();
    throw new SuiteError(failureProblem(file, answer.failure, this.output));
  }

  private watch(file: string): NodeJS.Timeout[] {
    const limit =
      this.options.configTimeoutSeconds ?? Number(process.env.CHECKLIGHT_CONFIG_TIMEOUT || DEFAULT_TIMEOUT_SECONDS);
    const notice = `still waiting for ${file}: check that it does not wait for a program that hangs`;
    const timers = [startTimer(() => this.options.onDiagnostic?.('note', notice), SLOW_SECONDS)];
    const giveUp = (): void => this.end(() => hungProblem(file, limit, this.output));
    return limit > 0 ? [...timers, startTimer(giveUp, limit)] : timers;
  }

  private receive(message: Answer | RunEvent): void {
    if ('run' in message) return this.runListeners.get(message.run)?.(message);
    this.pending?.resolve(message);
    this.pending = undefined;
  }

  private end(describe: (file: string) => ConfigProblem): void {
    if (this.endedBy) return;
    this.endedBy = describe;
    if (this.child.pid) killGroup(this.child.pid);
    this.closeStreams();
    this.pending?.reject(new SuiteError(describe(this.pending.file)));
    for (const listener of this.runListeners.values()) listener();
  }

  private closeStreams(): void {
    for (const stream of this.child.stdio ?? []) stream?.destroy();
  }
}
