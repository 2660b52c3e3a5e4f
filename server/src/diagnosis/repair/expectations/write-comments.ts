// Writes edits as comments, in the style of the file.
import { groupBy } from '../../../base/group-by';
import type { Bytes } from '../../../text/bytes';
import { nextLineStart } from '../../../text/lines';
import type { Directive, Expectation } from '../../../verify/expectation';
import type { CommentedFile, Side } from './commented-file';
import { deleteFromComment } from './delete-comments';
import { Draft, type Template } from './draft';
import type { ExpectationEdit, NewExpectation } from './edit';
import type { NoDiagnosticsEdit } from './no-diagnostics';
import type { Run } from './runs';
import { type Style, styleOf } from './style';

/** A comment at the end of these lines would be part of their text, or would undo their backslash. */
const TAKES_NO_COMMENT = /^\s*#\s*(?:error|warning|pragma\s+(?:mark|region|endregion))\b|\\\s*$/;
/** Below a line that opens a branch or ends a chunk, a comment would not be read with it. */
const BOUNDARY = /^\s*(?:#|\/\/ -----)/;
/** Comments that lit or Doxygen read, to which nothing may be added. */
const READ_BY_OTHERS = /\bRUN:|^\/\/[/!]/;

export class CommentWriter {
  private readonly draft: Draft;
  private readonly style: Style;
  /** The directives of each comment, by its start. */
  private readonly comments: Map<number, Directive[]>;
  /** The lines that have been given a comment at their end, and by which edit. */
  private readonly newComments = new Map<number, ExpectationEdit>();
  private readonly lastAbsoluteTarget: number;

  constructor(
    private readonly file: CommentedFile,
    private readonly edits: ExpectationEdit[],
    private readonly run: Run,
  ) {
    this.draft = new Draft(file, edits);
    this.style = styleOf(file);
    const directives = [...file.expectations, ...file.noDiagnostics].sort((a, b) => a.span.start - b.span.start);
    this.comments = groupBy(directives, ({ comment }) => comment.start);
    this.lastAbsoluteTarget = file.expectations.reduce(
      (last, each) => Math.max(last, file.absoluteTarget(each) ?? 0),
      0,
    );
  }

  write(noDiagnostics: NoDiagnosticsEdit[]): Draft {
    const { draft, edits, file } = this;
    for (const edit of edits)
      if (edit.old && (edit.wanted.length === 0 || edit.target !== undefined)) draft.deleted.set(edit.old, edit);
    for (const { owner, old, prefixes, needs, neededBy } of noDiagnostics) {
      const words = prefixes.map((prefix) => `${prefix}-no-diagnostics`);
      if (!old) for (const word of words) this.insertLine(owner, file.header, '', [word]);
      else if (words.length > 0) draft.write(owner, old.span, [words.join(' ')]);
      else draft.deleted.set(old, owner);
      draft.need(owner, needs);
      for (const other of neededBy) draft.need(other, [owner]);
    }
    for (const directives of this.comments.values()) deleteFromComment(directives, file, draft);

    for (const edit of edits) {
      const { old, target, beside } = edit;
      for (const [index, wanted] of edit.wanted.entries()) {
        if (typeof target === 'string') this.insertLine(edit, file.header, '', this.spell(wanted, target));
        else if (beside) this.addBelow(edit, this.spell(wanted, target), beside);
        else if (target !== undefined) this.add(edit, wanted, target);
        else if (index === 0) this.rewrite(edit, wanted, old!);
        else if (this.isNextToItsLine(old!)) this.add(edit, wanted, old!.target!);
        else draft.write(edit, old!.span.end, [' ', ...this.spell(wanted, this.locationLike(old!))]);
      }
    }
    return draft;
  }

  /** Changes no more of an expectation than differs. */
  private rewrite(owner: ExpectationEdit, wanted: NewExpectation, old: Expectation): void {
    const { draft, file } = this;
    const { count } = wanted;
    const headEnd = (old.location?.span ?? old.keyword).end;
    const braces = { start: file.text.indexOf('{{', headEnd), end: old.span.end };
    draft.write(owner, old.keyword, [keywordOf(wanted)]);
    if (count < old.min || count > old.max) {
      let times = count === 1 ? '' : ` ${count}`;
      if (old.max === Infinity) times = ` ${count}+`;
      else if (old.min < old.max && count > old.max) times = ` ${old.min}-${count}`;
      draft.write(owner, { start: headEnd, end: braces.start }, [
        times,
        file.text[braces.start - 1] === ' ' ? ' ' : '',
      ]);
    }
    if (wanted.text !== old.text) draft.write(owner, braces, [`{{${wanted.text}}}`]);
  }

  /** Joins the comments that the line has, or else goes where most of the file's comments are. */
  private add(owner: ExpectationEdit, wanted: NewExpectation, line: number): void {
    const { file } = this;
    const neighbours = file
      .expectationsFor(line)
      .filter((each) => this.isNextToItsLine(each) && !this.draft.deleted.has(each));
    const stacked = neighbours.findLast(({ location }) => location);
    // An expectation that moves keeps to the side on which it was.
    const side = (owner.old && file.sideOf(owner.old)) ?? this.style.side;
    // A diagnostic about the end of the file is on its last line, and would move to any that is added below.
    const isLast = file.dialect === 'clang' && file.startOf(line + 1) === file.text.length;
    const keepsLines = file.countsLines || line <= this.lastAbsoluteTarget;
    const prefersEnd = keepsLines || (!stacked && (neighbours.length > 0 || side === 'trailing'));
    if (prefersEnd && this.takesCommentAtEnd(line)) return this.addAtEnd(owner, wanted, line, keepsLines || isLast);
    if (!stacked) return this.addOwnLine(owner, wanted, line, isLast ? 'above' : side);
    this.addBelow(owner, this.spell(wanted, this.locationLike(stacked)), stacked);
  }

  private addBelow(owner: ExpectationEdit, template: Template, { comment, line }: Expectation): void {
    const { file } = this;
    this.insertLine(owner, nextLineStart(file.text, comment.end), file.indentOf(line), template);
  }

  private addOwnLine(owner: ExpectationEdit, wanted: NewExpectation, line: number, side: Side): void {
    const { file } = this;
    const continuesPrevious = (each: number): boolean =>
      file.lexemeAround(file.startOf(each)) !== undefined || /\\\s*$/.test(file.lineText(each - 1));
    const goesBelow = side === 'below' && !BOUNDARY.test(file.lineText(line)) && !continuesPrevious(line + 1);
    let next = goesBelow ? line + 1 : line;
    while (next > 1 && continuesPrevious(next)) next--;
    // `@below` passes over a line that has an expectation.
    const usesWord = this.style.usesWords && !file.lineText(line).includes('expected-');
    const location = usesWord ? (goesBelow ? '@above' : '@below') : line;
    this.insertLine(owner, file.startOf(next), file.indentOf(Math.min(next, line)), this.spell(wanted, location));
  }

  private takesCommentAtEnd(line: number): boolean {
    const { file } = this;
    const content = file.lineText(line);
    if (file.dialect === 'mlir') {
      // A line takes one expectation, and `@below` would then pass over it.
      const isFoundByWord = file.expectationsFor(line).some(({ location }) => location?.kind !== 'relative');
      return !this.newComments.has(line) && !isFoundByWord && !content.includes('//');
    }
    const end = file.startOf(line) + content.length;
    const last = file.lexemeAround(end, true);
    if (!last || !file.text.startsWith('//', last.start))
      return !TAKES_NO_COMMENT.test(content) && (!last || (last.end === end && last.kind !== 'unclosed'));
    const isProse = file.isOwnLine(last) && !this.comments.has(last.start);
    return last.start >= file.startOf(line) && !isProse && !READ_BY_OTHERS.test(file.textOf(last));
  }

  private addAtEnd(owner: ExpectationEdit, wanted: NewExpectation, line: number, keepsLines: boolean): void {
    const { file, draft, style } = this;
    const content = file.lineText(line);
    const lineEnd = file.startOf(line) + content.length;
    const last = file.lexemeAround(lineEnd, true);
    const comment = last && file.text.startsWith('//', last.start) ? last : undefined;
    const end = comment?.end ?? lineEnd;
    const joinsOld = comment && this.comments.get(comment.start)?.some((each) => !draft.deleted.has(each));
    const opener = this.newComments.get(line);
    const space = /\S$/.test(content) ? ' ' : '';
    if (!joinsOld && (!opener || style.isBlockComment)) {
      this.newComments.set(line, owner);
      return draft.write(owner, end, [opener ? ' ' : space, ...this.asComment(this.spell(wanted))]);
    }
    if (!joinsOld) draft.need(owner, [opener!]);
    // A continued comment lines up with its earlier lines. Later bytes of a UTF-8 character take no column.
    const code = joinsOld ? file.textBefore(comment.start) : content + space;
    const indent = code.replace(/[\x80-\xbf]/g, '').replace(/[^\t]/g, ' ');
    const lastLead = joinsOld && /\n([ \t]*(?:\/\/ *)?).*$/.exec(file.textOf(comment))?.[1];
    const separator = keepsLines || style.sharesLine ? ' ' : ` \\${file.newline}${lastLead || `${indent}// `}`;
    draft.write(owner, end, [separator, ...this.spell(wanted)]);
  }

  private insertLine(owner: ExpectationEdit, offset: number, indent: Bytes, template: Template): void {
    const { text, newline } = this.file;
    const comment = [indent, ...this.asComment(template)];
    const isUnended = offset === text.length && text !== '' && !text.endsWith('\n');
    this.draft.write(owner, offset, isUnended ? [newline, ...comment] : [...comment, newline]);
  }

  private isNextToItsLine(expectation: Expectation): boolean {
    const { span, target } = expectation;
    return !!this.file.sideOf(expectation) && this.run.isSameBranch(span.start, this.file.startOf(target!));
  }

  private locationLike({ location, target }: Expectation): Bytes | number | undefined {
    return location && (location.kind === 'relative' ? target : this.file.textOf(location.span));
  }

  private spell(wanted: NewExpectation, location?: Bytes | number): Template {
    const place = location === undefined ? [] : [this.style.spaceBeforeLocation, location];
    const times = wanted.count > 1 ? ` ${wanted.count}` : '';
    return [keywordOf(wanted), ...place, times, `${this.style.spaceBeforeMessage}{{${wanted.text}}}`];
  }

  private asComment(template: Template): Template {
    return this.style.isBlockComment ? ['/* ', ...template, ' */'] : ['// ', ...template];
  }
}

function keywordOf({ prefix, severity, isRegex }: NewExpectation): Bytes {
  return `${prefix}-${severity}${isRegex ? '-re' : ''}`;
}
