// Runs the script that wrote a test's checks, such as LLVM's utils/update_test_checks.py, on a copy of the test.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { messageOf } from '../base/errors';
import { ancestorsOf, entriesOf, exists, isFile, leadsToFolder, statOf } from '../base/files';
import { isWithin, realPath, samePath } from '../base/paths';
import { endGroup, findExecutable, inheritedEnvironment, killGroup, spawnGroup } from '../base/processes';
import { quoteWord } from '../base/words';
import type { ScriptResult } from '../diagnosis/review/plan-script';
import { pathsOf } from '../script/context';
import { expandScript } from '../script/expand-script';
import { parseScript } from '../script/parse-script';
import { fileOf, type Test } from '../suite/config';
import { type Bytes, decodeUtf8, fromBuffer, toBuffer } from '../text/bytes';
import { headersOf, withHeadersOf, withoutHeaders } from './script-headers';

export interface UpdateScriptOptions {
  python?: string;
  /** The workspace. Outside it, a script is taken only from the test's own checkout. */
  folders?: string[];
  signal?: AbortSignal;
}

const KEPT_OUTPUT = 65_536;
const ON_WINDOWS = process.platform === 'win32';

/** The first script that a test's headers name. */
export function updateScriptOf(text: Bytes): string | undefined {
  return headersOf(text)[0]?.script;
}

/** Nothing if the test names no script, or the project does not have it. The test's own file is never written. */
export async function runUpdateScript(
  test: Test,
  text: Bytes,
  options: UpdateScriptOptions = {},
): Promise<ScriptResult | undefined> {
  const headers = headersOf(text);
  const labels: string[] = [];
  let [written, said] = [text, ''];
  for (const header of headers) {
    const script = findUpdateScript(header.script, test, options.folders);
    if (!script) continue;
    labels.push(path.basename(script));
    // Each script must find its own header on the first line, with its options.
    const result = await runOnCopy(script, test, header.text + withoutHeaders(written), options);
    said += result.said;
    if (result.failure) return problemOf(labels.at(-1)!, result.failure, result.said);
    written = result.written;
  }
  if (labels.length === 0) return undefined;
  if (essenceOf(written) === essenceOf(text))
    return problemOf(labels.join(' and '), 'skipped the test, or found nothing to change', said);
  const isUsual = headers.length === 1 && headers[0]!.line === 0;
  const updated = isUsual ? written : withHeadersOf(text, withoutHeaders(written));
  return { updated: /^[^\n]*\r\n/.test(text) ? updated.replace(/\r?\n/g, '\r\n') : updated };
}

function problemOf(label: string, what: string, said: string): ScriptResult {
  return { problem: `${label} ${what}${said.trim() ? `:\n${said.trim()}` : '.'}` };
}

/** The scripts strip space from the end of every line. */
function essenceOf(text: Bytes): Bytes {
  const lines = withoutHeaders(text).split('\n');
  return lines
    .map((line) => line.trimEnd())
    .join('\n')
    .trimEnd();
}

/** `said` is what the script printed. `failure` goes on a sentence that starts with its name. */
async function runOnCopy(
  script: string,
  test: Test,
  text: Bytes,
  { python: chosenPython, signal }: UpdateScriptOptions,
): Promise<{ written: Bytes; said: string; failure?: string }> {
  let scratch: string | undefined;
  try {
    scratch = realPath(fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-update-')));
    const copy = mirror(fileOf(test), text, path.join(scratch, 'source'));
    const searchPath = searchPathFor(test, text, path.join(scratch, 'bin'));
    const env: NodeJS.ProcessEnv = { ...inheritedEnvironment(), ...test.config.environment, PATH: searchPath };
    Object.assign(env, { TMPDIR: scratch, TEMP: scratch, TMP: scratch, PYTHONDONTWRITEBYTECODE: '1', PYTHONUTF8: '1' });
    delete env.ELECTRON_RUN_AS_NODE;
    const python = chosenPython || (ON_WINDOWS ? 'python' : 'python3');
    // The scripts take the test's name for a glob.
    const args = [script, copy.replace(/[[*?]/g, '[$&]')];
    const { ending, output } = await run(findExecutable(python) ?? python, args, path.dirname(copy), env, signal);
    if (signal?.aborted) return { written: text, said: '', failure: 'was cancelled' };
    const said = output.replaceAll(copy, fileOf(test));
    if (ending) return { written: text, said, failure: `ended with ${ending}` };

    const written = fromBuffer(fs.readFileSync(copy));
    if (withoutHeaders(written).trim() === '') return { written, said, failure: 'emptied the test' };
    const namesCopy = written.includes(path.basename(scratch));
    return { written, said, failure: namesCopy ? "wrote the test's folder into its checks" : undefined };
  } catch (error) {
    return { written: text, said: '', failure: `could not be run: ${messageOf(error)}` };
  } finally {
    if (scratch) fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Clang's tests name a script in llvm/utils. The search stays in the checkout, and out of folders that anyone can write. */
export function findUpdateScript(name: string, test: Test, workspace?: string[]): string | undefined {
  const above = ancestorsOf(path.dirname(path.resolve(fileOf(test))));
  const isShared = (folder: string): boolean => !ON_WINDOWS && ((statOf(folder)?.mode ?? 0) & 0o1002) === 0o1002;
  const sourceRoot = path.resolve(test.suite.sourceRoot);
  const checkout = above.find((folder) => exists(path.join(folder, '.git')));
  const top = checkout ?? path.dirname(path.dirname(sourceRoot));
  const end = above.findIndex((folder) => isShared(folder) || !isWithin(top, folder));
  const isAllowed = (folder: string): boolean =>
    !workspace || !!checkout || workspace.some((each) => isWithin(each, folder));
  const folders = (end < 0 ? above : above.slice(0, end)).filter(isAllowed);
  return folders
    .flatMap((folder) => ['', 'utils', 'llvm', 'llvm/utils'].map((below) => path.join(folder, below, name)))
    .find((file) => isFile(file) && isWithin(realPath(folders.at(-1)!), realPath(file)));
}

/** Writes the copy among links to what is around the test, as far up as its text reaches with `..`. */
function mirror(file: string, text: Bytes, root: string): string {
  const climbs = (text.match(/(?:\.\.[\\/])+/g) ?? []).reduce((most, { length }) => Math.max(most, length / 3), 0);
  const folders = ancestorsOf(path.dirname(path.resolve(file)))
    .slice(0, climbs + 1)
    .reverse();
  const words = decodeUtf8(text);
  let target = root;
  folders.forEach((folder, index) => {
    const own = path.basename(folders[index + 1] ?? file);
    fs.mkdirSync(target);
    for (const entry of entriesOf(folder)) {
      // A folder may hold thousands of other tests.
      const isOtherTest =
        path.extname(entry.name) === path.extname(file) && entry.isFile() && !words.includes(entry.name);
      if (entry.name === own || isOtherTest) continue;
      const [from, to] = [path.join(folder, entry.name), path.join(target, entry.name)];
      // Windows lets everyone make a junction, but not a link to a file.
      if (!ON_WINDOWS || leadsToFolder(folder, entry)) fs.symlinkSync(from, to, 'junction');
      else if (entry.isFile()) fs.copyFileSync(from, to);
    }
    target = path.join(target, own);
  });
  fs.writeFileSync(target, toBuffer(text), { flag: 'wx' });
  return target;
}

/**
 * The PATH on which a script finds the programs that the test's own RUN lines start. Options such as --tool-binary
 * would not do: a script checks them before it reads the header's --tool, and uses one program for all its tools.
 */
function searchPathFor(test: Test, text: Bytes, wrapperFolder: string): string {
  const suitePath = test.config.environment.PATH ?? '';
  const runs = [...text.matchAll(/\bRUN:(.*)/g)].map((match) => match[1]).join('\n');
  const words = new Set(
    [...runs.matchAll(/(?:^|\||&&|\bnot\s)\s*(%clang\w*|[A-Za-z][\w.+-]*)(?=\s|$)/gm)].map((match) => match[1]!),
  );
  const programs = new Map<string, string>();
  for (const word of words) {
    const program = findExecutable(programOf(word, test) ?? '', suitePath);
    const tool = word.startsWith('%clang') ? 'clang' : word;
    if (program && !programs.has(tool)) programs.set(tool, program);
  }

  const elsewhere = [...programs].filter(
    ([tool, program]) => !samePath(findExecutable(tool, suitePath) ?? '', program),
  );
  // A substitution may lead to a program of another name, such as opt-22.
  fs.mkdirSync(wrapperFolder);
  for (const [tool, program] of ON_WINDOWS ? [] : elsewhere)
    fs.writeFileSync(path.join(wrapperFolder, tool), `#!/bin/sh\nexec ${quoteWord(program)} "$@"\n`, { mode: 0o700 });
  // Without wrappers only their folders can be put first, which may hide other tools of the suite.
  const folders = elsewhere.flatMap(([tool, program]) => (tool === 'FileCheck' ? [] : path.dirname(program)));
  return [...(ON_WINDOWS ? new Set(folders) : [wrapperFolder]), suitePath].filter(Boolean).join(path.delimiter);
}

/** The first word of what the suite's substitutions make of a command's name. */
function programOf(word: string, test: Test): string | undefined {
  const script = parseScript(`RUN: ${word} -\n`, test.config.litVersion);
  const command = expandScript(script, test.config, pathsOf(test)).commands.at(-1);
  const [, double, single, plain] =
    /^\s*(?:"([^"]+)"|'([^']+)'|(\S+))/.exec(decodeUtf8(command?.text.bytes ?? '')) ?? [];
  return double ?? single ?? plain;
}

/** `ending` says how it failed. */
async function run(
  program: string,
  args: string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
  signal: AbortSignal | undefined,
): Promise<{ ending?: string; output: string }> {
  if (signal?.aborted) return { output: '' };
  const child = spawnGroup(program, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (more: string) => (output = (output + more).slice(-KEPT_OUTPUT)));
  }
  const kill = (): void => killGroup(child.pid ?? 0);
  signal?.addEventListener('abort', kill);
  child.once('exit', () => endGroup(child.pid ?? 0));
  try {
    return await new Promise((resolve, reject) => {
      child.once('error', reject).once('close', (status, killer) => {
        resolve({ ending: status === 0 ? undefined : (killer ?? `exit status ${status}`), output });
      });
    });
  } finally {
    signal?.removeEventListener('abort', kill);
  }
}
