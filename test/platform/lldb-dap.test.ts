import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { debugConfiguration } from '../../client/src/testing/debug-configuration';
import { project } from '../support/files';
import { TOOLS } from '../support/locate';
import { needs } from '../support/needs';

const UNPACKED = path.join(TOOLS, 'lldb-19/usr/lib');

describe.each([
  [
    19,
    path.join(UNPACKED, 'llvm-19/bin/lldb-dap'),
    {
      LD_LIBRARY_PATH: path.join(UNPACKED, 'x86_64-linux-gnu'),
      LLDB_DEBUGSERVER_PATH: path.join(UNPACKED, 'llvm-19/bin/lldb-server'),
    },
  ],
  [22, 'lldb-dap-22', {}],
])('lldb-dap %i', (_, program, variables) => {
  needs(program);

  test("starts a tool with the test's variables and input, and with no others", async () => {
    const cwd = project({ input: 'piped\n' });
    const env = { ...process.env, ...variables, OURS: 'leaked' };
    const adapter = spawn(program, { env, stdio: ['pipe', 'pipe', 'ignore'] });
    onTestFinished(() => void adapter.kill('SIGKILL'));
    // The Debug Adapter Protocol frames its messages as LSP does.
    const writer = new StreamMessageWriter(adapter.stdin);
    let seq = 0;
    const request = (command: string, args: object) =>
      writer.write({ seq: ++seq, type: 'request', command, arguments: args });
    const args = ['-c', 'read line; echo "$MODE|$OURS|$line" > part; /bin/mv part report'];
    const launch = { program: '/bin/sh', args, cwd, env: { MODE: 'a=b c' }, stdinFile: `${cwd}/input` };
    new StreamMessageReader(adapter.stdout).listen(({ event, command }) => {
      if (command === 'initialize') void request('launch', debugConfiguration('lldb-dap', launch));
      if (event === 'initialized') void request('configurationDone', {});
    });
    await request('initialize', { adapterID: 'lldb-dap', pathFormat: 'path' });

    await expect.poll(() => fs.existsSync(`${cwd}/report`)).toBe(true);
    expect(fs.readFileSync(`${cwd}/report`, 'utf8')).toBe('a=b c||piped\n');
  });
});
