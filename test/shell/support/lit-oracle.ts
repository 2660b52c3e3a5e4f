import fs from 'node:fs';
import path from 'node:path';
import { project, removeFolder } from '../../support/files';
import { run } from '../../support/run';
import { LLVM_BIN, runIn, SYSTEM_PATH } from './run-script';

export const LIT_22 = ['lit-22'];
export const olderLit = (version: number) => ['python3', `/usr/lib/llvm-${version}/build/utils/lit/lit.py`];

/** The order of bash's own trace within a pipeline is a race, and lit's command line adds a temporary folder. */
const NOISE = /^(\++ |# \| (TE?MP(DIR)?)=).*\n/gm;

const TRIPLE = 'x86_64-pc-linux-gnu';
const SUBSTITUTIONS = [
  ['%{word}', 'w'],
  [String.raw`(?<!\.)\btool\b(?!-)`, 'echo tool'],
] as const;

const configFor = (bash: boolean, litVersion: number) => `import lit.formats
config.name = "suite"
config.test_format = lit.formats.ShTest(${bash ? `True${litVersion > 22 ? ', force_execute_external=True' : ''}` : ''})
config.suffixes = [".test"]
config.environment = {"PATH": "${LLVM_BIN}:${SYSTEM_PATH}"}
config.available_features.add("on")
config.target_triple = "${TRIPLE}"
config.substitutions += ${JSON.stringify(SUBSTITUTIONS)}
`;

export interface Observed {
  script: string;
  code: unknown;
  /** Absent where lit prints a Python traceback. */
  output?: string;
}

/** Runs the same tests under a real lit and under ours. */
export async function runBoth(scripts: (string | Buffer)[], lit: string[], { litVersion = 22, bash = false } = {}) {
  const nameOf = (index: number) => `${String(index).padStart(5, '0')}.test`;
  const folder = project({
    'lit.cfg': configFor(bash, litVersion),
    ...Object.fromEntries(scripts.map((s, i) => [nameOf(i), s])),
  });
  const report = path.join(folder, 'report.json');
  const args = [...lit.slice(1), '-q', '-j2', '-o', report, folder];
  run(lit[0]!, args, { env: { PYTHONDONTWRITEBYTECODE: '1' }, stdio: ['ignore', 'pipe', 'pipe'] });
  const reported: { name: string; code: string; output: string }[] = JSON.parse(fs.readFileSync(report, 'utf8')).tests;
  removeFolder(path.join(folder, 'Output'));

  const config = { litVersion, targetTriple: TRIPLE, substitutions: [...SUBSTITUTIONS] };
  const outputLimit = litVersion > 22 ? 10240 : undefined;
  const [expected, actual]: [Observed[], Observed[]] = [[], []];
  for (const [index, script] of scripts.entries()) {
    const theirs = reported.find(({ name }) => name === `suite :: ${nameOf(index)}`)!;
    const ours = await runIn(folder, nameOf(index), { config, bash, tools: [LLVM_BIN], outputLimit });
    const observe = ({ code, output }: { code: unknown; output: string }): Observed => ({
      script: String(script),
      code,
      output: theirs.output.includes('Traceback (most') ? undefined : output.replace(NOISE, ''),
    });
    expected.push(observe(theirs));
    actual.push(observe(ours));
  }
  return { expected, actual };
}
