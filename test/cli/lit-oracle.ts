import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { type Files, project, removeFolder, writeFiles } from '../support/files';
import { CLI, run } from '../support/run';

export interface Comparison {
  env?: Record<string, string>;
  /** Files to compare afterwards. */
  files?: string[];
  /** The launcher that is the oracle, and that we load configs with. */
  lit?: string;
  /** Hides more of what differs from run to run. */
  normalize?(text: string): string;
}

/** Times, process ids, where lit's messages name its own script and source, and our note that a test is left to it. */
function normalize(text: string) {
  return text
    .replace(/^usage: lit [^]*?\n(?=lit: error)/, 'usage\n')
    .replace(/^lit(-22|\.py)?: (\/usr\/lib\S+\.py:\d+: )?/gm, 'lit: ')
    .replace(/^lit: note: .* runs in its own lit: .*\n/gm, '')
    .replace(/^lit: \S+\/checklight_bridge\/\S+ /gm, 'lit: ')
    .replace(/(Testing Time: |time="|"(?:elapsed|ts|dur|pid)": |"duration": ")[\d.e-]+/g, '$1N')
    .replace(/"start_time": "\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z"/g, 'start_time')
    .replace(/("__version__": \[)[\d\s,]+/, '$1N')
    .replace(/^(-?)\d\.\d{6}e[-+]\d\d /gm, '$1N ')
    .replace(/lit-tmp-\w+/g, 'lit-tmp');
}

/** Runs real lit and then ours, each on a fresh copy of the files, and expects the same of both. Returns ours. */
export function compareWithLit(files: Files, args: string[], comparison: Comparison = {}) {
  const folder = project();
  const clean = (text: string) => (comparison.normalize ?? String)(normalize(text));
  const observe = (program: string, first: string[]) => {
    removeFolder(folder);
    fs.mkdirSync(folder);
    writeFiles(folder, files);
    const env = {
      NODE_EXTRA_CA_CERTS: undefined,
      PYTHONDONTWRITEBYTECODE: '1',
      CHECKLIGHT_LIT: comparison.lit,
      ...comparison.env,
    };
    const { status, stdout, stderr } = run(program, [...first, ...args], { cwd: folder, env });
    const written = (comparison.files ?? []).map((name) => clean(fs.readFileSync(path.join(folder, name), 'utf8')));
    return { status, stdout: clean(stdout), stderr: clean(stderr), written };
  };
  const expected = comparison.lit?.endsWith('.py')
    ? observe('python3', [comparison.lit])
    : observe(comparison.lit ?? 'lit-22', []);
  const actual = observe(process.execPath, [CLI, 'lit']);
  expect(actual).toEqual(expected);
  return actual;
}
