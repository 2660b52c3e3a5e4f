#!/usr/bin/env node
import { bundled, VERSION } from '../base/bundle';
import { codeOf, UserError } from '../base/errors';

/** Returns the exit status. */
type Subcommand = (args: string[]) => Promise<number> | number;

// Each is a bundle of its own, so that it pays only for its own start-up.
const SUBCOMMANDS = ['lit', 'review', 'filecheck', 'lint', 'lsp'];
// These share failures.ts, which keeps the package small.
const OF_FAILURES = ['explain', 'update', 'passes', 'reduce'];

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

async function load(bundle: string, name: string): Promise<Subcommand> {
  return ((await import(bundled(`${bundle}.js`))) as Record<string, Subcommand>)[name]!;
}

async function main([name = '', ...args]: string[]): Promise<number> {
  if (SUBCOMMANDS.includes(name)) return (await load(name, 'main'))(args);
  if (OF_FAILURES.includes(name)) return (await load('failures', name))(args);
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
