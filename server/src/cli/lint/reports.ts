import { type RuleCode, RULES, type Severity } from '../../analysis/rules/table';
import { sarifOf } from '../sarif';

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
  sarif: sarifReport,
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

function sarifReport(entries: Entry[]): string {
  const rules = Object.entries(RULES).map(([id, { summary, help, severity }]) => ({
    id,
    summary,
    description: `${summary} ${help}`,
    help: `${help} To switch the rule off, pass --rule ${id}=off.`,
    level: SARIF_LEVELS[severity],
  }));
  const results = entries.map(({ file, line, column, endLine, endColumn, severity, code, message }) => ({
    ruleId: code,
    level: SARIF_LEVELS[severity],
    message,
    file,
    region: { startLine: line, startColumn: column, endLine, endColumn },
  }));
  return sarifOf(rules, results, process.cwd());
}
