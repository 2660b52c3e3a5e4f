// Runs a few scripts in a lit's shell and in ours, to see whether the two agree on a feature.
import fs from 'node:fs';
import path from 'node:path';
import { bundled, VERSION } from '../../base/bundle';
import { entriesOf, readText } from '../../base/files';
import type { Bridge } from '../../suite/bridge';
import type { Test } from '../../suite/config';
import { ConfigFiles } from '../../suite/config-files';
import { LoadedSuite } from '../../suite/loaded-suite';
import { digestOf, makeLoneFileFolder } from '../../suite/lone-file';
import { runInPython } from '../python-format';
import type { TestResult } from '../result';
import { dryRun, expansionOf, parsesAlike, type Runners, scriptLinesOf } from './dry-run';
import { NO_PIPEFAIL, PROBE_FILES, PROBES } from './shell-features';

const OPTIONS = { timeoutSeconds: 0, environment: {} };
const LIMIT_SECONDS = 60;

/** It uses no quotes, because this lit may have other rules for them. */
const CONFIG = `import os, sys, lit.formats
config.name = "probe"
config.test_format = lit.formats.ShTest()
config.test_retry_attempts = 0
config.test_exec_root = os.path.join(os.path.dirname(__file__), "work")
folder, python = os.path.split(sys.executable)
if os.name == "nt":
    config.environment.update(os.environ)
    python = os.path.splitext(python)[0]
config.environment["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", "")])
config.substitutions.append(("%tool", python + " -S -E tool.py"))
`;

const answers = new WeakMap<Bridge, Map<string, Promise<boolean>>>();

/** The first of these features on which the shells are not seen to agree. Each is probed when it is first needed. */
export async function disagreeingFeature(features: string[], runners: Runners): Promise<string | undefined> {
  const { bridge } = runners.loaded.source;
  const known = answers.get(bridge) ?? new Map<string, Promise<boolean>>();
  answers.set(bridge, known);
  for (const feature of features) {
    if (!known.has(feature)) {
      const giveUp = (): boolean => {
        // A probe that a cancel has stopped is made again by the next run.
        if (runners.signal.aborted) known.delete(feature);
        return false;
      };
      known.set(feature, rememberedAgreement(feature, runners).catch(giveUp));
    }
    if (!(await known.get(feature))) return feature;
  }
  return undefined;
}

/** The answer is kept on disk for as long as neither that lit nor we change. */
async function rememberedAgreement(feature: string, runners: Runners): Promise<boolean> {
  const scripts = PROBES[feature];
  if (!scripts) return false;
  const { unverified, version } = runners.loaded.lit;
  const folder = path.join(makeLoneFileFolder(), 'probes');
  const file = path.join(
    folder,
    `${unverified!.digest}-${digestOf(JSON.stringify([VERSION, version, feature, scripts]))}`,
  );
  const kept = readText(file);
  if (kept === 'true' || kept === 'false') return kept === 'true';

  fs.mkdirSync(folder, { recursive: true });
  const scratch = fs.mkdtempSync(path.join(folder, 'run-'));
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, LIMIT_SECONDS * 1000);
  runners.signal.addEventListener('abort', abort);
  try {
    const agrees = await probe(feature, scratch, { ...runners, environment: {}, signal: stop.signal });
    fs.writeFileSync(file, String(agrees));
    return agrees;
  } finally {
    clearTimeout(timer);
    runners.signal.removeEventListener('abort', abort);
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

async function probe(feature: string, folder: string, runners: Runners): Promise<boolean> {
  const { pool, signal } = runners;
  const configFile = path.join(folder, 'probe.cfg');
  fs.writeFileSync(configFile, feature === NO_PIPEFAIL ? `${CONFIG}config.pipefail = False\n` : CONFIG);
  const { bridge } = runners.loaded.source;
  const loaded = await LoadedSuite.load({ bridge, configFile, foundIn: folder }, new ConfigFiles());
  const test: Test = { suite: loaded.suite, config: loaded.root.config, pathInSuite: ['probe.test'] };
  let compared = 0;
  for (const script of PROBES[feature]!) {
    fs.writeFileSync(path.join(folder, 'probe.test'), script.replace(/^/gm, 'RUN: '));
    const planned = await dryRun(test, loaded, {});
    const lines = scriptLinesOf(planned);
    // No test that the shells read differently comes to ours.
    if (!lines || !planned.shell || !parsesAlike(lines, planned.shell, test)) continue;
    const expandedByLit = expansionOf(lines, planned, runners);
    const ours = await observe(test, () => pool.run(test, { ...OPTIONS, expandedByLit }, signal));
    if (!ours) return false;
    const theirs = await observe(test, () => runInPython(test, loaded, OPTIONS, signal));
    if (ours !== theirs) return false;
    compared++;
  }
  return compared > 0;
}

/** The files that a script leaves, among them what the tool has noted of each call. Nothing unless it passes. */
async function observe({ suite }: Test, run: () => Promise<TestResult | undefined>): Promise<string | undefined> {
  const tool = readText(bundled('python/probe_tool.py'));
  fs.rmSync(suite.execRoot, { recursive: true, force: true });
  fs.mkdirSync(path.join(suite.execRoot, 'sub'), { recursive: true });
  for (const [name, text] of Object.entries({ ...PROBE_FILES, 'tool.py': tool, 'sub/tool.py': tool })) {
    fs.writeFileSync(path.join(suite.execRoot, name), text);
  }
  const result = await run();
  if (!result) throw new Error('The probe was stopped.');
  return result.code === 'PASS' ? JSON.stringify(contentsOf(suite.execRoot)) : undefined;
}

function contentsOf(folder: string): unknown[] {
  const entries = entriesOf(folder).sort((a, b) => (a.name < b.name ? -1 : 1));
  return entries.map((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return [entry.name, contentsOf(file)];
    // The tools of one pipeline may end in any order.
    return [entry.name, entry.name === 'calls' ? readText(file).split('\n').sort() : readText(file)];
  });
}
