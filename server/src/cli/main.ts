#!/usr/bin/env node
import { bundled, VERSION } from '../base/bundle';
import { codeOf, UserError } from '../base/errors';

interface Subcommand {
  /** Returns the exit status. */
  main(args: string[]): Promise<number> | number;
}

// Each is a bundle of its own, so that it pays only for its own start-up.
const SUBCOMMANDS = ['lit', 'explain', 'update', 'review', 'passes', 'reduce', 'filecheck', 'lint', 'lsp'];

const USAGE = `usage: checklight COMMAND [ARGS]

  lit ARGS         run tests, with lit's options
  explain PATHS    run tests, and say why each failed
  update PATHS     review and repair the tests that failed
  review [REVS]    review what git's changes did to tests
  passes TEST      show the passes that changed the failing function
  reduce TEST      make a small test of a crash
  filecheck ARGS   check standard input, with FileCheck's options
  lint PATHS       report mistakes in tests
  lsp --stdio      start the language server

Each command takes --help.
`;

async function main([name = '', ...args]: string[]): Promise<number> {
  if (SUBCOMMANDS.includes(name)) return ((await import(bundled(`${name}.js`))) as Subcommand).main(args);
  if (name === '--version') process.stdout.write(`checklight ${VERSION}\n`);
  else if (name === '--help' || name === '-h') process.stdout.write(USAGE);
  else throw new UserError(`${name ? `unknown command '${name}'` : 'no command given'}\n${USAGE.trimEnd()}`);
  return 0;
}

// A reader that has left, as with `| head`, must not cost the run its reports or its exit status.
process.stdout.on('error', (error) => {
  if (codeOf(error) === 'EPIPE') return;
  process.stderr.write(`checklight: error: cannot write to standard output: ${error.message}\n`);
  process.once('exit', () => (process.exitCode ||= 2));
});
process.stderr.on('error', () => undefined);

main(process.argv.slice(2)).then(
  (status) => (process.exitCode = status),
  (error: unknown) => {
    const known = (error as Partial<UserError> | undefined)?.isUserError || codeOf(error) !== undefined;
    console.error('checklight: error:', known ? (error as Error).message : error);
    process.exitCode = 2;
  },
);
