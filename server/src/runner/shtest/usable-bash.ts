import { answerOf } from '../../base/processes';

const answers = new Map<string, boolean>();

/** Whether a bash takes this system's paths. WSL's `bash.exe` does not, and so lit passes it over. */
export function isUsableBash(bash: string): boolean {
  if (process.platform !== 'win32') return true;
  if (!answers.has(bash)) {
    const seesItself = `test -f '${bash.replaceAll('\\', '/').replaceAll("'", "'\\''")}'`;
    answers.set(bash, answerOf([bash, '-c', seesItself]) !== undefined);
  }
  return answers.get(bash)!;
}
