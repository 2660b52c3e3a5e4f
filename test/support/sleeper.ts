import fs from 'node:fs';
import { expect } from 'vitest';

/** `sleeper FILE` starts a child, writes its own process id, its parent's and the child's to FILE, and waits. */
export const SLEEPER = '#!/bin/sh\nsleep 600 &\necho $$ $PPID $! > "$1.part"\nmv "$1.part" "$1"\nwait\n';

/** Waits until a sleeper has started. */
export async function sleeperAt(file: string) {
  await expect.poll(() => fs.existsSync(file)).toBe(true);
  const [tool, parent, child] = fs.readFileSync(file, 'utf8').trim().split(' ').map(Number) as [number, number, number];
  fs.rmSync(file);
  return { tool, parent, child, survivors: () => [tool, child].filter(isAlive) };
}

function statusOf(pid: number) {
  try {
    return fs.readFileSync(`/proc/${pid}/status`, 'utf8');
  } catch {
    return '';
  }
}

export const isAlive = (pid: number) => /^State:\s+[^ZX\s]/m.test(statusOf(pid));

/** The nearest process above this one whose command line matches. */
export function ancestorOf(pid: number, command: RegExp): number {
  const parent = Number(/^PPid:\s+(\d+)/m.exec(statusOf(pid))![1]);
  const line = fs.readFileSync(`/proc/${parent}/cmdline`, 'utf8').replaceAll('\0', ' ');
  return command.test(line) ? parent : ancestorOf(parent, command);
}
