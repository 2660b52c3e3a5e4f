import { litHas } from '../../../script/dialect';
import { hasFailed, type Outcome } from '../outcome';
import { groupBySuite } from '../selection';

/** What XML 1.0 cannot hold in any form. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '\n': '&#10;',
  '\r': '&#13;',
  '\t': '&#9;',
};

export function xunitReport(outcomes: Outcome[], seconds: number): string[] {
  const suites = groupBySuite(outcomes, ({ test }) => test).flatMap(([suite, members]) => {
    const name = suite.name.replaceAll('.', '-');
    const totals = attributes({
      name,
      tests: members.length,
      failures: members.filter(hasFailed).length,
      skipped: members.filter(whySkipped).length,
      time: members.reduce((sum, { result }) => sum + result.seconds, 0).toFixed(2),
    });
    return [`<testsuite ${totals}>\n`, ...members.map((outcome) => testCase(outcome, name)), '</testsuite>\n'];
  });
  const opening = `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites time="${seconds.toFixed(2)}">\n`;
  return [opening, ...suites, '</testsuites>\n'];
}

function testCase(outcome: Outcome, suiteName: string): string {
  const { test, result } = outcome;
  const folder = test.pathInSuite.slice(0, -1).join('/').replaceAll('.', '_');
  const classname = `${suiteName}.${folder || suiteName}`;
  const opening = `<testcase ${attributes({ classname, name: test.pathInSuite.at(-1)!, time: result.seconds.toFixed(2) })}`;
  const message = whySkipped(outcome);
  if (message) return `${opening}>\n  <skipped ${attributes({ message })}/>\n</testcase>\n`;
  if (!hasFailed(outcome)) return `${opening}/>\n`;
  // In this order, because dropping a character can bring a `]]>` together.
  const output = result.output.replace(FORBIDDEN, '').replaceAll(']]>', ']]]]><![CDATA[>');
  return `${opening}>\n  <failure><![CDATA[${output}]]></failure>\n</testcase>\n`;
}

function whySkipped({ test, result: { code, missingFeatures } }: Outcome): string | undefined {
  if (code === 'EXCLUDED') return 'Test not selected (--filter, --max-tests)';
  if (code === 'SKIPPED') return litHas(test.config.litVersion, 'plainSkipMessage') ? 'Skipped' : 'User interrupt';
  if (code !== 'UNSUPPORTED') return undefined;
  return missingFeatures?.length
    ? `Missing required feature(s): ${missingFeatures.join(', ')}`
    : 'Unsupported configuration';
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => `${name}=${quote(String(value))}`)
    .join(' ');
}

function quote(value: string): string {
  const text = value.replace(FORBIDDEN, '').replace(/[&<>\n\r\t]/g, (character) => ENTITIES[character]!);
  return text.includes('"') && !text.includes("'") ? `'${text}'` : `"${text.replaceAll('"', '&quot;')}"`;
}
