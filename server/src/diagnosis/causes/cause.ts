import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { GroupName } from '../wording';

export type CauseKind = 'check' | 'verify' | 'diff' | 'tool' | 'crash' | 'status' | 'timeout' | 'script';

export interface StackFrame {
  /** The function, or else the address. */
  label: string;
  file?: string;
  line?: number;
  column?: number;
}

/** Why a test failed, or one of the reasons. */
export interface Cause {
  kind: CauseKind;
  file: string;
  /** One-based: the line that it names, or else its RUN line. */
  line: number;
  /** One-based, in bytes. */
  column?: number;
  /** Of the text that it is about, from `column` on. */
  length?: number;
  /** Plain text with code in backticks, and no final full stop. */
  message: string;
  /** Equal causes in different tests share its key. */
  group: GroupName;
  /** All those that it was seen on. */
  runLines: number[];
  /** The output is not what the test is about, so nothing is repaired. See setup-faults.ts. */
  isSetupFault?: boolean;
  /** More that is worth knowing, a sentence each. */
  notes?: string[];
  /** Other messages of the tool that name a line of the test. */
  remarks?: { line: number; text: string }[];
  /** The output has text that a -NOT or --implicit-check-not forbids. */
  isForbidden?: boolean;
  stack?: StackFrame[];
  /** The program that crashed, as the RUN line has it. */
  program?: string;
  comparison?: { expected: Bytes; actual: Bytes };
  /** Which of the run's outputs shows it, and where. */
  output?: { index: number; span: Span };
}

/** A check that passes, but probably by accident. */
export interface Suspicion {
  directive: Directive;
  sentence: string;
  /** The place in the output that bears it out. */
  evidence: { span: Span; label: string };
}

/** For a message that no better name fits: the same words, whatever the names, numbers and paths. */
export function groupOfMessage(kind: CauseKind, message: string): GroupName {
  const key = message
    .replace(/(?:[A-Za-z]:)?[\\/][^\s'"`:]+/g, '/')
    .replace(/'[%@!][^']*'/g, "''")
    .replace(/\d+/g, '0');
  return { key: `${kind} ${key}`, title: message };
}
