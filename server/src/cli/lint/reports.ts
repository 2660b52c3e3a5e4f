import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type RuleCode, RULES, type Severity } from '../../analysis/rules/table';
import { VERSION } from '../../base/bundle';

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

const SARIF_LEVELS: Record<Severity, string> = {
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

function sarifLog(entries: Entry[]): object {
  const rules = Object.entries(RULES).map(([id, { summary, severity }]) => ({
    id,
    shortDescription: { text: summary },
    defaultConfiguration: { level: SARIF_LEVELS[severity] },
  }));
  const driver = { name: 'checklight', version: VERSION, rules };
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver }, columnKind: 'utf16CodeUnits', results: entries.map(sarifResult) }],
  };
}

function sarifResult({ file, line, column, endLine, endColumn, severity, code, message }: Entry): object {
  const uri = path.isAbsolute(file) ? pathToFileURL(file).href : file.split(path.sep).map(encodeURIComponent).join('/');
  const region = { startLine: line, startColumn: column, endLine, endColumn };
  return {
    ruleId: code,
    level: SARIF_LEVELS[severity],
    message: { text: message },
    locations: [{ physicalLocation: { artifactLocation: { uri }, region } }],
  };
}
