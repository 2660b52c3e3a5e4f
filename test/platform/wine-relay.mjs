// Runs as node.exe under Wine, where process.stdout and its kin fail on a Unix pipe, but plain reads and writes work.
// So it starts the real node.exe on pipes of Windows, and copies.
import { spawn } from 'node:child_process';
import fs from 'node:fs';

// Node's own modules look at these, which would open them.
for (const name of ['stdout', 'stderr']) Object.defineProperty(process, name, { value: null });

const child = spawn(process.execPath, process.argv.slice(2));
// In a process of its own, because Node cannot exit during a blocked read.
const copy = 'for (let b = Buffer.alloc(65536), n; (n = fs.readSync(0, b)); ) fs.writeFileSync(1, b.subarray(0, n))';
const input = spawn(process.execPath, ['-e', copy], { stdio: [0, 'pipe', 'ignore'] });
input.stdout.pipe(child.stdin).on('error', () => undefined);
for (const descriptor of [1, 2]) child.stdio[descriptor].on('data', (data) => fs.writeFileSync(descriptor, data));
child.on('close', (status) => {
  input.kill();
  // Unix keeps 8 bits of a status, and a failure must not become 0.
  process.exit(status === 0 ? 0 : status & 255 || 255);
});
