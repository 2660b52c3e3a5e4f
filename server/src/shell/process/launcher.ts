// On Linux, Node starts a tool by copying this whole process, which costs about three times what lit pays.
// So once a process has started a few tools, it leaves that to small Python processes, if the system has Python.
import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import { bundled } from '../../base/bundle';
import { listen, writeAll } from '../../base/descriptors';
import { killTree } from '../../base/processes';
import type { Environment } from '../platform';
import { type PipeEnds, SystemPipe } from './system-pipes';

const PYTHON = '/usr/bin/python3';
/** A launcher pays for its own start after about this many tools. */
const TOOLS_BEFORE_FIRST = 3;
/** Each runs one tool at a time, so a pipeline needs several. */
const MAX_LAUNCHERS = 3;
const MAX_ANSWER_BYTES = 64;
/** Waking for each write costs more than the write, so output waits in a large pipe until the tool exits, or this long. */
const UNREAD_MILLISECONDS = 60;

interface LaunchRequest {
  file: string;
  args: string[];
  cwd: string;
  env: Environment;
}

/** The tool's status; `declined` if it did not start, and `lost` if the launcher was killed. */
type Answer = number | 'declined' | 'lost';

const idle: Launcher[] = [];
let toolsStarted = 0;
let launcherCount = 0;
let isStarting = false;
let isPossible = true;

export class Launcher {
  private readonly child: ChildProcess;
  private readonly requests: number;
  private readonly answers: Socket;
  /** The variables that it has already. */
  private env: Environment | undefined;
  private onAnswer: ((answer: Answer) => void) | undefined;
  private onOutputDue: (() => void) | undefined;
  private readonly timer = setTimeout(() => this.onOutputDue?.(), UNREAD_MILLISECONDS).unref();

  /** Whether one is idle. It never waits: a new one is started for next time. */
  static isAvailable(): boolean {
    if (idle.length > 0) return true;
    if (isPossible && !isStarting && ++toolsStarted > TOOLS_BEFORE_FIRST && launcherCount < MAX_LAUNCHERS) {
      Launcher.start().catch(() => (isPossible = false));
    }
    return false;
  }

  /** One must be available. */
  static take(): Launcher {
    return idle.pop()!;
  }

  /** It joins the idle ones once it is ready. */
  private static async start(): Promise<void> {
    isStarting = true;
    fs.accessSync(PYTHON, fs.constants.X_OK);
    while (!SystemPipe.hasIdle(2)) await SystemPipe.makeMore();
    new Launcher(SystemPipe.take().detach(), SystemPipe.take().detach());
  }

  private constructor(requests: PipeEnds, answers: PipeEnds) {
    launcherCount++;
    this.requests = requests.writeEnd;
    // Its first line says only that it is ready.
    this.onAnswer = (answer) => {
      isStarting = false;
      isPossible = answer !== 'lost';
    };
    this.answers = listen(answers.readEnd, MAX_ANSWER_BYTES, (line, length) => {
      this.settle(line.toString('latin1', 0, length - 1));
    });
    this.answers.on('close', () => this.lose()).unref();
    try {
      this.child = spawn(PYTHON, ['-IS', bundled('python/launcher.py')], {
        cwd: '/',
        env: {},
        stdio: [requests.readEnd, answers.writeEnd, 'ignore'],
      });
      this.child.on('error', () => undefined).unref();
    } finally {
      fs.closeSync(requests.readEnd);
      fs.closeSync(answers.writeEnd);
    }
  }

  /** `streams` are what three connections have lent. No text may hold a NUL byte. */
  run({ file, args, cwd, env }: LaunchRequest, streams: string[], onOutputDue: () => void): Promise<Answer> {
    let request = `${streams.join('\0')}\0${cwd}\0${file}\0${args.length}\0${args.join('\0')}`;
    // An empty word tells an empty environment from an unchanged one.
    if (env !== this.env)
      request = Object.keys(env).reduce((all, name) => `${all}\0${name}=${env[name]}`, `${request}\0`);
    this.env = env;
    try {
      writeAll(this.requests, Buffer.from(`${Buffer.byteLength(request)}\n${request}`));
    } catch {
      // It was killed while idle.
      return Promise.resolve('declined');
    }
    this.answers.ref();
    this.onOutputDue = onOutputDue;
    this.timer.refresh();
    return new Promise((resolve) => (this.onAnswer = resolve));
  }

  /** Kills it with its tool. */
  kill(): void {
    killTree(this.child);
    // Sets `killed`, so that an answer which is still on its way does not offer a dead launcher for use.
    this.child.kill('SIGKILL');
  }

  private settle(line: string): void {
    this.onAnswer?.(line === 'declined' ? line : Number(line));
    this.onAnswer = this.onOutputDue = undefined;
    if (this.child.killed) return;
    this.answers.unref();
    idle.push(this);
  }

  private lose(): void {
    this.onAnswer?.('lost');
    clearTimeout(this.timer);
    fs.closeSync(this.requests);
    launcherCount--;
    if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
  }
}
