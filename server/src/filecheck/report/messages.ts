import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { afterLineBreak, countLineBreaks } from '../canonical';
import { type CheckEvent, isFailure } from '../events';
import type { ReportOptions } from '../options';
import { captureNote, substitutionNote } from './notes';
import { type Severity, type Source, sourceOf, type Style } from './source';

const at = (offset: number): Span => ({ start: offset, end: offset });

/** The report's messages: about every failure, and about successes too unless a dump can show those. */
export class MessageWriter {
  private readonly pieces: Bytes[] = [];

  constructor(
    private readonly checks: Source,
    private readonly input: Source,
    /** Where the implicit end-of-file check is said to be. */
    private readonly checksEnd: number,
    private readonly options: ReportOptions,
    private readonly style: Style,
  ) {}

  write(events: CheckEvent[]): Bytes {
    const showsSuccess = this.options.dump === 'never' && this.options.verbosity > 0;
    for (const event of events) {
      if (showsSuccess || isFailure(event) || event.kind === 'fuzzy') this.event(event, showsSuccess);
    }
    return this.pieces.join('');
  }

  private event(event: CheckEvent, showsSuccess: boolean): void {
    switch (event.kind) {
      case 'match':
      case 'excluded-match':
        return this.found(event);
      case 'discarded':
        this.found(event);
        return this.note('match discarded, overlaps earlier DAG match here', event.overlapped!);
      case 'wrong-line':
        if (showsSuccess) this.found(event);
        return this.wrongLine(event);
      case 'no-match':
      case 'excluded-absent':
        this.outcome(event, 'not found');
        this.note('scanning from here', at(event.input.start));
        return this.values(event);
      case 'invalid-pattern':
        event.errors.forEach((words, index) => this.say(event, 'error', words, event.errorSpans[index]!.start));
        return this.values(event);
      case 'fuzzy':
        return this.note('possible intended match here', event.input);
    }
  }

  private found(event: CheckEvent): void {
    this.outcome(event, 'found');
    this.note('found here', event.input);
    this.values(event);
  }

  private outcome(event: CheckEvent, result: 'found' | 'not found'): void {
    const { kind, source, repetition } = event;
    const expectation = source?.kind === 'not' ? 'excluded' : 'expected';
    const progress = source && source.count > 1 ? ` (${repetition} out of ${source.count})` : '';
    const name = source ? keyword(event) + (source.literal ? '{LITERAL}' : '') : 'implicit EOF';
    const severity = kind === 'no-match' || kind === 'excluded-match' ? 'error' : 'remark';
    this.say(event, severity, `${name}: ${expectation} string ${result} in input${progress}`);
  }

  private values({ substitutions, captures, input }: CheckEvent): void {
    for (const binding of substitutions) this.note(substitutionNote(binding), at(input.start));
    for (const binding of captures) this.note(captureNote(binding), binding.input!);
  }

  private wrongLine(event: CheckEvent): void {
    const { text } = this.input;
    const previousEnd = event.searched.start;
    const { start } = event.input;
    const isSame = event.directive === 'same';
    const isLate = !isSame && countLineBreaks(text, previousEnd, start) > 1;
    const fault = isSame
      ? 'is not on the same line as the previous match'
      : isLate
        ? 'is not on the line after the previous match'
        : 'is on the same line as previous match';
    this.say(event, 'error', `${keyword(event)}: ${fault}`);
    this.note("'next' match was here", at(start));
    this.note('previous match ended here', at(previousEnd));
    if (isLate)
      this.note('non-matching line after previous match is here', at(afterLineBreak(text, previousEnd, start)!));
  }

  private say({ source }: CheckEvent, severity: Severity, words: Bytes, offset = source?.pattern.start): void {
    const text = sourceOf(source?.origin, this.checks);
    this.pieces.push(text.message(severity, words, at(offset ?? this.checksEnd), this.style));
  }

  private note(words: Bytes, span: Span): void {
    this.pieces.push(this.input.message('note', words, span, this.style));
  }
}

function keyword({ source, directive }: CheckEvent): Bytes {
  const { prefix } = source!;
  return directive === 'check' ? prefix : `${prefix}-${directive.toUpperCase()}`;
}
