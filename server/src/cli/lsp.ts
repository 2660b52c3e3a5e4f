import { UserError } from '../base/errors';
import { serve } from '../lsp/server';

const USAGE = 'usage: checklight lsp --stdio';

export function main(args: string[]): number {
  if (args.includes('--help') || args.includes('-h')) {
    process.stdout.write(`${USAGE}\n\nSpeaks the Language Server Protocol on standard input and output.\n`);
    return 0;
  }
  if (!args.includes('--stdio')) throw new UserError(`no transport given\n${USAGE}`);
  serve();
  return 0;
}
