// Under bash, FileCheck runs out of our sight. What we can know of its calls is in the script's stderr.
import path from 'node:path';
import { describeRealCall, type FileCheckCall } from '../../shell/filecheck-call';
import { isFileCheck } from '../../shell/find-program';
import { parseCommandLine } from '../../shell/syntax/parse';
import { simpleCommandsIn } from '../../shell/syntax/tree';
import { type Bytes, encodeUtf8, fromBuffer, toBuffer } from '../../text/bytes';
import type { Plan } from './plan';

/** What was written to stderr while one RUN line ran. */
interface Section {
  runLine: number;
  text: Bytes;
}

const ANNOUNCEMENT = / # RUN: at line (\d+)\n/;
const TRACED_COMMAND = /^\++ (.*)\n/gm;

export function splitByRunLine(stderr: Buffer): Section[] {
  const parts = fromBuffer(stderr).split(ANNOUNCEMENT);
  const sections: Section[] = [];
  for (let index = 1; index < parts.length; index += 2) {
    const text = parts[index + 1]!;
    // The next line's command comes before its announcement.
    const own = index + 2 < parts.length ? text.slice(0, text.lastIndexOf('\n') + 1) : text;
    sections.push({ runLine: Number(parts[index]), text: own });
  }
  return sections;
}

export function fileCheckCallsUnderBash(sections: Section[], plan: Plan, status: number): FileCheckCall[] {
  const calls: FileCheckCall[] = [];
  let cwd = plan.paths.execFolder;
  for (const section of sections) {
    const traced = [...section.text.matchAll(TRACED_COMMAND)].map((match) => ({
      words: wordsOf(match[1]!),
      at: match.index,
    }));
    const fileChecks = traced.filter(({ words }) => fileCheckIndex(words) >= 0);
    for (const command of traced) {
      const { words, at } = command;
      if (words[0] === 'cd' && words[1]) cwd = path.resolve(cwd, words[1]);
      const index = fileCheckIndex(words);
      const described = index < 0 ? undefined : describeRealCall(words.slice(index + 1), plan.env, cwd);
      if (!described) continue;
      const end = fileChecks[fileChecks.indexOf(command) + 1]?.at;
      const report = section.text.slice(at, end).replace(TRACED_COMMAND, '');
      const negated = words.slice(0, index).filter((word) => path.basename(word) === 'not').length % 2 === 1;
      const { args, checkFile, checks } = described;
      const hasLineFailed = status !== 0 && section === sections.at(-1);
      const exitCode = exitCodeFrom(report, checkFile) || (hasLineFailed ? undefined : Number(negated));
      // On a failed line, silence proves nothing: the report may have been redirected.
      if (exitCode === undefined) continue;
      calls.push({
        runLine: section.runLine,
        args,
        cwd,
        checkFile,
        checks,
        exitCode,
        negated,
        report: toBuffer(report),
        decidedBy: 'real',
      });
    }
  }
  return calls;
}

function wordsOf(line: Bytes): string[] {
  const { list } = parseCommandLine(line, { grammar: 'extended', litVersion: 22 });
  return simpleCommandsIn(list)[0]?.words.map(({ text }) => text) ?? [];
}

/** Where FileCheck's name is, if the command runs it, perhaps through `not` or `env`. */
function fileCheckIndex(words: string[]): number {
  const index = words.findIndex((word) => !/^(.*\/)?(not|env)$|^-|^\w+=/.test(word));
  return isFileCheck(words[index] ?? '') ? index : -1;
}

function exitCodeFrom(report: Bytes, checkFile: string): number {
  if (/^FileCheck error: |^error: no check strings/m.test(report)) return 2;
  const errors = report.split('\n').filter((line) => /:\d+:\d+: (\x1b\[[\d;]*m)*error: /.test(line));
  const isOurs = (line: Bytes): boolean =>
    line.includes(encodeUtf8(path.basename(checkFile))) || line.includes('command line:');
  return Number(errors.some(isOurs));
}
