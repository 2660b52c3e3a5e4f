import { execSync } from 'node:child_process';
import type { TestProject } from 'vitest/node';
import { installCodeServer } from '../../../client/scripts/code-server';
import { codeServerVersion, missingForWorkbench } from './launch';

export function setup(project: TestProject) {
  const version = codeServerVersion(project.name);
  if (missingForWorkbench(version)) return;
  installCodeServer(version);
  execSync('npm run package', { stdio: ['ignore', 'ignore', 'inherit'] });
}
