import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ArtifactLocation, Log, Result, Run } from 'sarif';
import { type RuleCode, RULES, type Severity } from '../../analysis/rules/table';
import { VERSION } from '../../base/bundle';
import { isWithin } from '../../base/paths';

/** One entry of the JSON report. Lines and columns start at 1, and columns count UTF-16 code units. */
export interface Entry {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  severity: Severity;
  code: RuleCode;
  message: string;
}

export const FORMATS = {
  text: (entries: Entry[]): string => entries.map(textLine).join(''),
  json: (entries: Entry[]): string => `${JSON.stringify(entries, undefined, 2)}\n`,
  sarif: (entries: Entry[]): string => `${JSON.stringify(sarifLog(entries), undefined, 2)}\n`,
};

export type Format = keyof typeof FORMATS;

const SARIF_LEVELS: Record<Severity, 'error' | 'warning' | 'note'> = {
  error: 'error',
  warning: 'warning',
  information: 'note',
  hint: 'note',
};

/** Messages quote the test, whose control characters must not reach a terminal. */
function textLine({ file, line, column, severity, code, message }: Entry): string {
  const text = `${file}:${line}:${column}: ${severity}: ${message} [${code}]`;
  return `${text.replace(/[\x00-\x08\x0a-\x1f\x7f-\x9f]/g, '\ufffd')}\n`;
}

/** Code scanning finds a file by its path from the root of the checkout, which is where the command runs. */
const BASE = '%SRCROOT%';

/** In SARIF a single brace opens a placeholder, so plain ones are doubled. */
export function sarifMessage(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, '$&$&') };
}

function sarifLog(entries: Entry[]): Log {
  const rules = Object.entries(RULES).map(([id, { summary, help, severity }]) => ({
    id,
    shortDescription: sarifMessage(summary),
    fullDescription: sarifMessage(`${summary} ${help}`),
    help: sarifMessage(`${help} To switch the rule off, pass --rule ${id}=off.`),
    defaultConfiguration: { level: SARIF_LEVELS[severity] },
  }));
  const run: Run = {
    tool: { driver: { name: 'checklight', version: VERSION, rules } },
    originalUriBaseIds: { [BASE]: { uri: pathToFileURL(path.join(process.cwd(), path.sep)).href } },
    columnKind: 'utf16CodeUnits',
    results: entries.map(sarifResult),
  };
  return { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
}

function sarifResult({ file, line, column, endLine, endColumn, severity, code, message }: Entry): Result {
  const region = { startLine: line, startColumn: column, endLine, endColumn };
  return {
    ruleId: code,
    ruleIndex: Object.keys(RULES).indexOf(code),
    level: SARIF_LEVELS[severity],
    message: sarifMessage(message),
    locations: [{ physicalLocation: { artifactLocation: artifactLocationOf(path.resolve(file)), region } }],
  };
}

function artifactLocationOf(file: string): ArtifactLocation {
  if (!isWithin(process.cwd(), file)) return { uri: pathToFileURL(file).href };
  return { uri: path.relative('', file).split(path.sep).map(encodeURIComponent).join('/'), uriBaseId: BASE };
}
