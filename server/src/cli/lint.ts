import { Linter } from './lint/linter';
import { readOptions, USAGE } from './lint/options';
import { FORMATS } from './lint/reports';

export async function main(args: string[]): Promise<number> {
  const options = readOptions(args);
  if (options.help) {
    process.stdout.write(USAGE);
    return 0;
  }
  const linter = new Linter(options);
  await linter.run();
  const { entries, fixCount, hasFailed } = linter;
  process.stdout.write(FORMATS[options.format](entries));
  if (fixCount > 0) process.stderr.write(`checklight: applied ${fixCount} ${fixCount === 1 ? 'fix' : 'fixes'}\n`);
  if (hasFailed) return 2;
  return Number(entries.some(({ severity }) => severity === 'error' || severity === 'warning'));
}
