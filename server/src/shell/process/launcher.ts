// On Linux, Node starts a tool by copying this whole process, which costs about three times what lit pays.
// So once a process has started a few tools, it leaves that to small Python processes, if the system has Python.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { bundled } from '../../base/bundle';
import { statOf } from '../../base/stat';
import type { Environment } from '../platform';

const PYTHON = '/usr/bin/python3';
/** A launcher pays for its own start after about this many tools. */
const TOOLS_BEFORE_FIRST = 8;
/** Each runs one tool at a time, so a pipeline needs several. */
const MAX_LAUNCHERS = 3;

/** One of our descriptors, which the launcher opens anew, or /dev/null. */
export interface LentStream {
  descriptor: number | 'ignore';
  mode: 'r' | 'w' | 'a';
}

interface LaunchRequest {
  file: string;
  args: string[];
  cwd: string;
  env: Environment;
  streams: LentStream[];
}

const idle: Launcher[] = [];
let toolsStarted = 0;
let launcherCount = 0;
let isPossible = process.platform === 'linux';

export class Launcher {
  private readonly child: ChildProcess;
  private readonly answers: Socket;
  private onAnswer: ((answer: string | undefined) => void) | undefined;

  /** An idle launcher, if there is one. It never waits: a new one is started for next time. */
  static take(): Launcher | undefined {
    toolsStarted++;
    if (idle.length === 0 && toolsStarted > TOOLS_BEFORE_FIRST && launcherCount < MAX_LAUNCHERS) {
      isPossible &&= statOf(PYTHON) !== undefined;
      // It joins the idle ones once it is ready.
      if (isPossible) new Launcher();
    }
    return idle.pop();
  }

  private constructor() {
    launcherCount++;
    this.child = spawn(PYTHON, ['-IS', bundled('python/launcher.py')], {
      cwd: '/',
      env: {},
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    this.answers = this.child.stdout as Socket;
    this.onAnswer = (answer) => (isPossible = answer === 'ready');
    this.child
      .on('error', () => undefined)
      .on('close', () => this.settle(undefined))
      .unref();
    (this.child.stdin as Socket | undefined)?.on('error', () => undefined).unref();
    this.answers?.on('data', (line: Buffer) => this.settle(line.toString().trim())).unref();
  }

  /** The tool is its child, so killing this process's tree kills the tool. */
  get pid(): number {
    return this.child.pid!;
  }

  /** Gives the tool's status; `declined` if it did not start, and `lost` if the launcher was killed. */
  run({ file, args, cwd, env, streams }: LaunchRequest): Promise<number | 'declined' | 'lost'> {
    const paths = streams.map(
      ({ descriptor, mode }) =>
        `${mode} ${descriptor === 'ignore' ? '/dev/null' : `/proc/${process.pid}/fd/${descriptor}`}`,
    );
    const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const request = [...paths, cwd, file, args.length, ...args, ...variables].join('\0');
    this.child.stdin!.write(`${Buffer.byteLength(request)}\n${request}`);
    this.child.ref();
    this.answers.ref();
    return new Promise((resolve) => {
      this.onAnswer = (answer) =>
        resolve(answer === undefined ? 'lost' : answer === 'declined' ? answer : Number(answer));
    });
  }

  private settle(answer: string | undefined): void {
    this.onAnswer?.(answer);
    this.onAnswer = undefined;
    if (answer === undefined) {
      launcherCount--;
      if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
    } else if (!this.child.killed) {
      this.child.unref();
      this.answers.unref();
      idle.push(this);
    }
  }

  /** Makes sure that an answer which is still on its way does not offer a dead launcher for use. */
  retire(): void {
    this.child.kill('SIGKILL');
  }
}
