import { VERSION } from '../base/bundle';
import { TestRunner } from '../runner/runner';
import { SuiteLoader } from '../suite/loader';
import { ArgumentError } from './lit/argument-parser';
import { helpText, readCommandLine, USAGE } from './lit/command-line';
import { Diagnostics } from './lit/diagnostics';
import { Interrupts } from './lit/interrupts';
import { runSession } from './lit/session';
import { LIT_VERSION, type Settings } from './lit/settings';

export async function main(args: string[]): Promise<number> {
  let settings: Settings;
  try {
    settings = readCommandLine(args, process.env);
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    process.stderr.write(`${USAGE}lit: error: ${error.message}\n`);
    return 2;
  }
  if (settings.show.has('help') || settings.show.has('version')) {
    process.stdout.write(
      settings.show.has('help') ? helpText() : `lit ${LIT_VERSION.join('.')} (checklight ${VERSION})\n`,
    );
    return 0;
  }
  if (settings.incremental)
    process.stdout.write('WARNING: --incremental is deprecated. Failing tests now always run first.\n');

  const diagnostics = new Diagnostics(settings);
  const loader = new SuiteLoader({
    ...settings.loader,
    onDiagnostic: (level, message) => diagnostics.say(level, message),
  });
  const runner = new TestRunner({ jobs: settings.workers, inheritsErrors: true });
  try {
    return await runSession({ settings, diagnostics, loader, runner, interrupts: new Interrupts() });
  } finally {
    runner.dispose();
    loader.dispose();
  }
}
