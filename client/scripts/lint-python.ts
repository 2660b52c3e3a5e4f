// Lints every Python file with Ruff's WebAssembly build, so that `npm run lint` needs only Node.
import fs from 'node:fs';
import path from 'node:path';
import { type Diagnostic, PositionEncoding, Workspace } from '@astral-sh/ruff-wasm-nodejs';

const ruff = new Workspace(
  { 'line-length': 120, 'target-version': 'py38', lint: { select: ['E', 'F', 'W', 'B', 'ANN'], ignore: ['ANN401'] } },
  PositionEncoding.Utf16,
);

for (const folder of ['server', 'test']) {
  for (const name of fs.readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (!name.endsWith('.py')) continue;
    const file = path.join(folder, name);
    const problems: Diagnostic[] = ruff.check(fs.readFileSync(file, 'utf8'));
    for (const { start_location: start, code, message } of problems) {
      console.error(`${file}:${start.row}:${start.column}: ${code} ${message}`);
      process.exitCode = 1;
    }
  }
}
