import { spawnSync } from 'node:child_process';

const ANSWER_SECONDS = 20;

const answers = new Map<string, boolean>();

/** Whether a bash takes this system's paths. WSL's `bash.exe` does not, and so lit passes it over. */
export function isUsableBash(bash: string): boolean {
  if (process.platform !== 'win32') return true;
  if (!answers.has(bash)) {
    const seesItself = `test -f '${bash.replaceAll('\\', '/').replaceAll("'", "'\\''")}'`;
    const options = { stdio: 'ignore', timeout: ANSWER_SECONDS * 1000, windowsHide: true } as const;
    answers.set(bash, spawnSync(bash, ['-c', seesItself], options).status === 0);
  }
  return answers.get(bash)!;
}
