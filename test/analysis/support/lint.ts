import path from 'node:path';
import { lint } from '../../../server/src/analysis/diagnose';
import { applyEdits, safeEdits } from '../../../server/src/analysis/fixes';
import type { TestModel } from '../../../server/src/analysis/model/model';
import type { RuleSettings } from '../../../server/src/analysis/rules/table';
import { NearbyFiles } from '../../../server/src/analysis/nearby-files';
import type { Test, TestConfig } from '../../../server/src/suite/config';
import { loneFileTest } from '../../../server/src/suite/lone-file';
import { SourceText } from '../../../server/src/text/source-text';

export interface Setup {
  file?: string;
  /** Changes to the defaults. With this, the test is in a suite whose config has been evaluated. */
  config?: Partial<TestConfig>;
  rules?: RuleSettings;
  earlier?: TestModel;
  /** The major version of the suite's FileCheck. */
  release?: number;
}

function testOf({ file = '/suite/a.test', config }: Setup): Test {
  const lone = loneFileTest(file);
  if (!config) return lone;
  const suite = { ...lone.suite, execRoot: '/build', configFile: path.join(path.dirname(file), 'lit.cfg') };
  return { ...lone, suite, config: { ...lone.config, ...config } };
}

export function lintBytes(bytes: string, setup: Setup = {}, nearbyFiles = new NearbyFiles()) {
  return lint(
    new SourceText(bytes),
    {
      test: setup.earlier?.test ?? testOf(setup),
      nearbyFiles,
      earlier: setup.earlier,
      releaseOf: () => setup.release ?? 22,
    },
    setup.rules ?? {},
  );
}

/** Each diagnostic as `line severity code: the text under it`. */
export function diagnose(bytes: string, setup?: Setup) {
  const { source, diagnostics } = lintBytes(bytes, setup);
  return diagnostics.map(
    ({ span, severity, code }) => `${source.lineAt(span.start) + 1} ${severity} ${code}: ${source.textOf(span)}`,
  );
}

export function withSafeFixes(bytes: string, setup?: Setup) {
  return applyEdits(bytes, safeEdits(lintBytes(bytes, setup).diagnostics, bytes).edits);
}

/** With the first fix that the editor offers for the first diagnostic. */
export function withFirstFix(bytes: string, setup?: Setup) {
  return applyEdits(bytes, lintBytes(bytes, setup).diagnostics[0]?.fixes?.[0]?.edits ?? []);
}
