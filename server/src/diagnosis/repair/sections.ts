// The checks for a whole output, function by function, as LLVM's update scripts lay them out.
import { Input } from '../../filecheck/input';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { Output } from '../align/output';
import type { Call } from './checks';
import { habitsOf } from './habits';
import { type Censor, patternOfSegments } from './literal';
import { tidy } from './rewrite';
import { PatternWriter } from './writer';

/** A check line less its leader and prefix, as in `-NEXT:    ret void`. */
type Tail = Bytes;

/** The checks of one function, or of a whole output without functions, which has no name. */
export interface Section {
  name: Bytes;
  /** Its place in the output, as the tool wrote that. */
  span: Span;
  tails: Tail[];
}

export interface Style {
  /** Of a capture. */
  regex: Bytes;
  hasLabels: boolean;
}

export function sectionsOf(
  { input, options }: Pick<Call, 'input' | 'options'>,
  censor: Censor,
  source: Bytes,
  { regex, hasLabels }: Style,
): Section[] {
  const output = Output.of(new Input(input), options.strictWhitespace);
  const writer = new PatternWriter({ output, censor, source, isGenerated: true });
  const capture = { ...writer.usualCapture, regex: writer.usualCapture.regex.replace('.*', regex) };
  writer.habits = { ...habitsOf([]), capture };
  const isExact = options.strictWhitespace && options.matchFullLines;
  const pattern = (span: Span): Bytes => tidy(patternOfSegments(writer.write(span, 0)), { options, checks: '' });
  const body = (first: number, last: number, isTied: boolean, indents: boolean): Tail[] => {
    const tails: Tail[] = [];
    for (let line = first; line < last; line++) {
      const isSkipped = output.isBlank(line) || (indents && /^\s*\.cfi_startproc/.test(output.line(line)));
      if (!indents && output.startsFunction(line)) writer.forget('locals');
      const gap = isExact
        ? ''
        : !indents
          ? isTied
            ? ' '
            : '      '
          : ' '.repeat((isTied ? 2 : 7) + (/^\s/.test(output.line(line)) ? 2 : 0));
      if (!isSkipped)
        tails.push(
          `${isTied ? '-NEXT' : ''}:${gap}${pattern(isExact ? output.span(line) : writer.extentOf(line, true))}`,
        );
      else if (!indents && isTied && output.line(line) === '') tails.push('-EMPTY:');
      isTied = !isSkipped || (!indents && isTied && output.line(line) === '');
    }
    return tails;
  };
  const sections: Section[] = [];
  for (let line = 0; line < output.lineCount && hasLabels && !options.matchFullLines; line++) {
    const end = functionEnd(output, line);
    if (end === undefined) continue;
    const { start, end: lineEnd } = writer.extentOf(line, false);
    const header = /^(?:.*?@"?([^"(]+)"?\(|name: +(\S+)|"?([^":]+)"?:)/.exec(output.text.slice(start, lineEnd));
    if (!header) continue;
    writer.forget('scope');
    writer.taken = new Set();
    const label = patternOfSegments(censor.apply(header[0]));
    const rest = pattern({ start: start + header[0].length, end: lineEnd });
    const tails = [`-LABEL: ${label}`, ...(rest ? [`-SAME: ${rest}`] : [])];
    let first = line + 1;
    if (header[2]) while (first < end && !/^body:/.test(output.line(first - 1))) first++;
    sections.push({
      name: header[1] ?? header[2] ?? header[3]!,
      span: output.canonical.toOriginal({ start, end: output.end(end - 1) }),
      tails: [...tails, ...body(first, end, header[1] !== undefined, true)],
    });
    line = end - 1;
  }
  const lineCount = output.lineAt(output.text.trimEnd().length) + 1;
  return sections.length > 0
    ? sections
    : [{ name: '', span: { start: 0, end: input.length }, tails: body(0, lineCount, false, false) }];
}

/** The line after the last that is checked of the function which starts at a line. */
function functionEnd(output: Output, line: number): number | undefined {
  if (!output.startsFunction(line)) return undefined;
  if (!/^\s*[\w.]*func /.test(output.line(line))) return output.functionEnd(line, output.lineCount);
  if (!output.line(line).endsWith('{')) return line + 1;
  // In MLIR, the brace that closes it is indented as it is.
  let end = line + 1;
  while (end < output.lineCount && !(/^\s*\}/.test(output.line(end)) && output.indentOf(end) === output.indentOf(line)))
    end++;
  return Math.min(end + 1, output.lineCount);
}
