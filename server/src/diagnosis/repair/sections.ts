// The checks for a whole output, function by function, as LLVM's update scripts lay them out.
import { Input } from '../../filecheck/input';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { type FunctionHeader, Output } from '../output/output';
import type { Call } from './checks';
import type { Escaper } from './patterns/escape';
import { PatternWriter } from './patterns/writer';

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

/** The keywords are padded so that their patterns line up. */
const KEYWORDS = { first: ':      ', next: '-NEXT: ' };

export function sectionsOf(
  { input, options }: Pick<Call, 'input' | 'options'>,
  escaper: Escaper,
  source: Bytes,
  { regex, hasLabels }: Style,
): Section[] {
  const output = Output.of(new Input(input), options.strictWhitespace);
  const writer = new PatternWriter({ output, options, escaper, source, isGenerated: true });
  writer.style.capture = { ...writer.usualCapture, regex: writer.usualCapture.regex.replace('.*', regex) };
  const sections: Section[] = [];
  for (let line = 0; line < output.lineCount && hasLabels && !options.matchFullLines; line++) {
    const [header, closing] = [output.headerAt(line), output.functionEnd(line)];
    if (!header || closing === undefined) continue;
    // Only MLIR's checks take in the line that closes a function.
    const end = header.dialect.name === 'mlir' ? closing + 1 : closing;
    const span = output.canonical.toOriginal({ start: writer.extentOf(line, false).start, end: output.end(end - 1) });
    const label = `-LABEL: ${escaper.patternOf(escaper.withoutVolatile(header.text))}`;
    sections.push({ name: header.name, span, tails: [label, ...functionTails(header, line, end, output, writer)] });
    line = end - 1;
  }
  return sections.length > 0
    ? sections
    : [{ name: '', span: { start: 0, end: input.length }, tails: plainTails(output, writer) }];
}

/** All that follows the label of the function which starts at a line. Empty lines are left out. */
function functionTails(
  header: FunctionHeader,
  start: number,
  end: number,
  output: Output,
  writer: PatternWriter,
): Tail[] {
  writer.scope.leaveLabel();
  writer.scope.takenNames.clear();
  const extent = writer.extentOf(start, false);
  const rest = writer.patternOf(writer.write({ start: extent.start + header.text.length, end: extent.end }, 0));
  const tails = rest ? [`-SAME: ${rest}`] : [];
  let line = start + 1;
  if (header.dialect.name === 'mir') while (line < end && !output.line(line - 1).startsWith('body:')) line++;
  for (let isNext = ['llvm', 'mlir'].includes(header.dialect.name); line < end; line++) {
    const isSkipped = output.isBlank(line) || /^\s*\.cfi_startproc/.test(output.line(line));
    const indent = /^\s/.test(output.line(line)) ? '   ' : ' ';
    if (!isSkipped) tails.push(KEYWORDS[isNext ? 'next' : 'first'] + indent + patternOf(line, writer));
    isNext = !isSkipped;
  }
  return tails;
}

/** One check for each line. */
function plainTails(output: Output, writer: PatternWriter): Tail[] {
  const tails: Tail[] = [];
  const last = output.lineAt(output.text.trimEnd().length);
  for (let line = 0, isNext = false; line <= last; line++) {
    if (output.startsFunction(line)) writer.scope.leaveFunction();
    if (isNext && output.line(line) === '') tails.push('-EMPTY:');
    else if (output.isBlank(line)) isNext = false;
    else {
      const keyword = KEYWORDS[isNext ? 'next' : 'first'];
      tails.push((writer.isExact ? keyword.trim() : keyword) + patternOf(line, writer));
      isNext = true;
    }
  }
  return tails;
}

function patternOf(line: number, writer: PatternWriter): Bytes {
  return writer.patternOfLine(line, writer.extentOf(line, true), 0);
}
