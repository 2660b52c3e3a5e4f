// A file with RUN lines that lit never finds, because its suite does not list its suffix.
import path from 'node:path';
import { escapeRegex } from '../../text/plain-text';
import type { TestModel } from '../model/model';
import { configTextOf } from '../model/suite-info';
import { type Finding, quote } from './finding';

/** Templates, editors' copies, and tests that were switched off by their name. */
const SET_ASIDE = /(?:\.(?:in|bak|orig|rej|old|off|skip|disabled?|broken|todo|expected|tmp|swp)|~)$|^\./i;

export function unlistedSuffix(model: TestModel): Finding[] {
  const { test, configured, runs, nearbyFiles, paths } = model;
  const { suffixes, excludes, unsupported } = test.config;
  const name = test.pathInSuite.at(-1) ?? '';
  const suffix = path.extname(name);
  // A suite that lists no suffix has switched discovery off, or runs only the tests that it is given.
  if (!configured || unsupported || suffixes.length === 0 || !runs[0]) return [];
  if (suffixes.some((each) => name.endsWith(each)) || SET_ASIDE.test(name)) return [];
  if (test.pathInSuite.some((each) => excludes.includes(each)) || isListedInSomeBuilds(suffix, model)) return [];
  if (nearbyFiles.isUsedByNeighbour(paths.source)) return [];
  const lack = suffix ? `its suite's suffixes do not have ${quote(suffix)}` : 'its name has no suffix';
  return [
    {
      code: 'unlisted-suffix',
      span: runs[0].run.lines[0]!.keywordSpan,
      message: `lit never finds this test: ${lack}.`,
    },
  ];
}

/** An indented line of a config is under some condition. */
function isListedInSomeBuilds(suffix: string, model: TestModel): boolean {
  return new RegExp(String.raw`^[ \t]+config\.suffixes\b.*["']${escapeRegex(suffix)}["']`, 'm').test(
    configTextOf(model),
  );
}
