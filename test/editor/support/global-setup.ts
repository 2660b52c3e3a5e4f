import { execSync } from 'node:child_process';
import { installCodeServer } from '../../../client/scripts/code-server';
import { canOpenWorkbench, CODE_SERVER_VERSION } from './launch';

export function setup() {
  if (!canOpenWorkbench()) return;
  installCodeServer(CODE_SERVER_VERSION);
  execSync('npm run package', { stdio: ['ignore', 'ignore', 'inherit'] });
}
