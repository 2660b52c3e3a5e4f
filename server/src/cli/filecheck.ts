import tty from 'node:tty';
import { runFileCheck } from '../filecheck/command';
import { readDescriptor } from '../filecheck/files';
import { toBuffer } from '../text/bytes';

/** The terminals that LLVM's tools take to show colours. */
const COLOR_TERMINAL = /^(ansi$|cygwin$|linux$|screen|xterm|vt100|rxvt)|color$/;

export function main(args: string[]): number {
  const { exitCode, stdout, stderr } = runFileCheck({
    args,
    programName: 'FileCheck',
    env: process.env,
    cwd: process.cwd(),
    readStdin: () => readDescriptor(0),
    terminal: tty.isatty(2) && COLOR_TERMINAL.test(process.env.TERM ?? ''),
  });
  if (stderr) process.stderr.write(toBuffer(stderr));
  if (stdout) process.stdout.write(toBuffer(stdout));
  return exitCode;
}
