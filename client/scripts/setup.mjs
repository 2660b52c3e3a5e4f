// Installs the dependencies unless they are up to date. Plain JavaScript, because it runs before any are there.
import { execSync } from 'node:child_process';
import fs from 'node:fs';

const installed = fs.statSync('node_modules/.package-lock.json', { throwIfNoEntry: false });
if (!installed || installed.mtimeMs < fs.statSync('package-lock.json').mtimeMs) {
  execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' });
}
