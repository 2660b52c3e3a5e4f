// Writes edits as comments, in the style of the text.
import type { Bytes } from '../../../text/bytes';
import { lineEndAt, nextLineStart } from '../../../text/lines';
import type { Span } from '../../../text/span';
import type { Directive, Expectation } from '../../../verify/expectation';
import type { Edit, Wanted } from './edit';
import type { Layout, Side } from './layout';
import { Draft, type Piece } from './pieces';

/** What stands between two directives of a comment, and says nothing. */
const FILLER = /^(?:[\s\\,;]|\/\/+|\*(?!\/))*$/;
/** A marker, or a directive of lit or FileCheck, which outlives the expectation before it. */
const LASTING = /(?<!\S)#[\w-]|\b(?!FIXME|TODO|NOTE)[A-Z][A-Z\d_-]+:/;
/** A comment at the end of these lines would be part of their text. */
const TAKES_REST_OF_LINE = /^\s*#\s*(?:error|warning|pragma\s+(?:mark|region|endregion))\b/;

/** `branchAt` tells the branches of `#if` apart. */
export function draftEdits(edits: Edit[], layout: Layout, branchAt: (offset: number) => number): Draft {
  return new CommentWriter(edits, layout, branchAt).draft;
}

class CommentWriter {
  readonly draft: Draft;
  /** By the start of their comment. */
  private readonly directives = new Map<number, Directive[]>();
  private readonly deleted = new Map<Directive, Edit>();
  /** Lines that have been given a comment at their end, with its column. */
  private readonly opened = new Map<number, { owner: Edit; column: number }>();
  private readonly newTargets: Set<Edit['target']>;
  private readonly lastNumbered: number;

  constructor(
    edits: Edit[],
    private readonly layout: Layout,
    private readonly branchAt: (offset: number) => number,
  ) {
    this.draft = new Draft(layout);
    this.newTargets = new Set(edits.map(({ target }) => target));
    this.lastNumbered = layout.expectations.reduce((last, each) => Math.max(last, layout.numberedTarget(each) ?? 0), 0);
    for (const each of [...layout.expectations, ...layout.noDiagnostics].sort((a, b) => a.span.start - b.span.start)) {
      if (!this.directives.get(each.comment.start)?.push(each)) this.directives.set(each.comment.start, [each]);
    }
    for (const edit of edits) {
      if (edit.old && (edit.wanted.length === 0 || edit.target !== undefined)) this.deleted.set(edit.old, edit);
      for (const { old, prefixes } of edit.silences ?? [])
        if (old && prefixes.length === 0) this.deleted.set(old, edit);
    }
    for (const directives of this.directives.values()) this.delete(directives);
    for (const edit of edits) this.write(edit);
  }

  private write(edit: Edit): void {
    const { layout, draft } = this;
    const { old, target, beside } = edit;
    const [first, ...others] = edit.wanted;
    if (typeof target === 'string') {
      for (const each of edit.wanted) this.insertLine(edit, layout.header, '', this.spell(each, target));
    } else if (target !== undefined) for (const each of edit.wanted) this.add(edit, each, target, beside);
    else if (old && first) {
      this.rewrite(edit, old, first);
      for (const each of others) {
        if (old.target && layout.sideOf(old) && this.isInBranchOf(old, old.target)) this.add(edit, each, old.target);
        else this.addInline(edit, each, old);
      }
    }
    for (const { old, prefixes } of edit.silences ?? []) {
      const words = prefixes.map((prefix) => `${prefix}-no-diagnostics`);
      if (!old) for (const word of words) this.insertLine(edit, layout.header, '', [word]);
      else if (words.length > 0) draft.write(edit, old.span, [words.join(' ')]);
    }
  }

  private rewrite(owner: Edit, old: Expectation, wanted: Wanted): void {
    const { draft, layout } = this;
    draft.write(owner, old.keyword, [keywordOf(wanted)]);
    const headEnd = (old.location?.span ?? old.keyword).end;
    const braces = { start: layout.text.indexOf('{{', headEnd), end: old.span.end };
    if (wanted.count < old.min || wanted.count > old.max) {
      const count =
        old.max === Infinity
          ? `${wanted.count}+`
          : wanted.count > old.max && old.min < old.max
            ? `${old.min}-${wanted.count}`
            : `${wanted.count}`;
      const space = layout.text[braces.start - 1] === ' ' ? ' ' : '';
      draft.write(owner, { start: headEnd, end: braces.start }, [count === '1' ? space : ` ${count}${space}`]);
    }
    if (wanted.text !== old.text) draft.write(owner, braces, [`{{${wanted.text}}}`]);
  }

  private spell(wanted: Wanted, location?: Bytes | number): Piece['parts'] {
    const { beforeLocation, beforeMessage } = this.layout.style;
    const place = location === undefined ? [] : [beforeLocation, location];
    return [
      keywordOf(wanted),
      ...place,
      wanted.count > 1 ? ` ${wanted.count}` : '',
      `${beforeMessage}{{${wanted.text}}}`,
    ];
  }

  private commented(parts: Piece['parts']): Piece['parts'] {
    return this.layout.style.isBlock ? ['/* ', ...parts, ' */'] : ['// ', ...parts];
  }

  private isInBranchOf({ span }: Expectation, line: number): boolean {
    return this.branchAt(span.start) === this.branchAt(this.layout.startOf(line));
  }

  /** Joins the comments that the line has, or else goes where most of the text's comments are. */
  private add(owner: Edit, wanted: Wanted, line: number, beside?: Expectation): void {
    const { layout } = this;
    const keepsLines = layout.countsLines || line <= this.lastNumbered;
    if (beside) {
      const indent = /^[ \t]*/.exec(layout.lineText(beside.line))![0];
      if (keepsLines)
        this.draft.write(owner, beside.span.end, [' ', ...this.spell(wanted, line)], beside.comment.start);
      else this.insertLine(owner, nextLineStart(layout.text, beside.comment.end), indent, this.spell(wanted, line));
      return;
    }
    const neighbours = layout
      .aimedAt(line)
      .filter((each) => layout.sideOf(each) && this.isInBranchOf(each, line) && !this.deleted.has(each));
    const stacked = neighbours.findLast(({ location }) => location);
    // An expectation that moves keeps to the side on which it was.
    const habit = (owner.old && layout.sideOf(owner.old)) ?? layout.style.side;
    const prefersEnd = keepsLines || (!stacked && (neighbours.length > 0 || habit === 'trailing'));
    if (prefersEnd && this.addAtEnd(owner, wanted, line, keepsLines)) return;
    if (stacked) this.addToStack(owner, wanted, line, stacked);
    else this.addOwnLine(owner, wanted, line, habit === 'below' ? 'below' : 'above');
  }

  private addInline(owner: Edit, wanted: Wanted, { location, target, span, comment }: Expectation): void {
    const place = location && (location.kind === 'relative' ? target : this.layout.textOf(location.span));
    this.draft.write(owner, span.end, [' ', ...this.spell(wanted, place)], comment.start);
  }

  private addToStack(owner: Edit, wanted: Wanted, line: number, { location, comment }: Expectation): void {
    const place = location!.kind === 'relative' ? line : this.layout.textOf(location!.span);
    const offset = nextLineStart(this.layout.text, comment.end);
    this.insertLine(owner, offset, this.layout.before(comment.start), this.spell(wanted, place));
  }

  private addOwnLine(owner: Edit, wanted: Wanted, line: number, side: Exclude<Side, 'trailing'>): void {
    const { layout } = this;
    const isInsideSomething = (start: number): boolean =>
      layout.lexemeAround(start) !== undefined ||
      (layout.dialect === 'clang' && /\\\s*$/.test(layout.before(lineEndAt(layout.text, start - 1))));
    // Below a line that opens a branch or ends a chunk, the comment would not be read with it.
    const goesBelow =
      side === 'below' &&
      !/^\s*(?:#|\/\/ -----)/.test(layout.lineText(line)) &&
      !isInsideSomething(layout.startOf(line + 1));
    let next = goesBelow ? line + 1 : line;
    while (!goesBelow && next > 1 && isInsideSomething(layout.startOf(next))) next--;
    const usesWord = layout.style.usesWords && !/expected-/.test(layout.lineText(line));
    const place = usesWord ? (goesBelow ? '@above' : '@below') : line;
    const indent = /^[ \t]*/.exec(layout.lineText(Math.min(next, line)))![0];
    this.insertLine(owner, layout.startOf(next), indent, this.spell(wanted, place));
  }

  private insertLine(owner: Edit, offset: number, indent: Bytes, parts: Piece['parts']): void {
    const { text, newline } = this.layout;
    const isUnended = offset === text.length && text !== '' && !text.endsWith('\n');
    const comment = [indent, ...this.commented(parts)];
    this.draft.write(owner, offset, isUnended ? [newline, ...comment] : [...comment, newline]);
  }

  /** Says whether the line can take a comment at its end. */
  private addAtEnd(owner: Edit, wanted: Wanted, line: number, keepsLines: boolean): boolean {
    const { layout, draft } = this;
    const content = layout.lineText(line);
    const start = layout.startOf(line);
    let end = start + content.length;
    const earlier = this.opened.get(line);
    const around = layout.lexemeAround(end, true);
    const comment = around && layout.text.startsWith('//', around.start) ? around : undefined;
    if (layout.dialect === 'mlir') {
      // A line takes one expectation, and `@below` passes over a line that has one.
      const isAimedAtByWord = layout.aimedAt(line).some(({ location }) => location?.kind !== 'relative');
      if (earlier || isAimedAtByWord || content.includes('//')) return false;
    } else if (comment) {
      if (
        comment.start < start ||
        /\bRUN:|^\/\/[/!]/.test(layout.textOf(comment)) ||
        (layout.isOwnLine(comment) && !this.directives.has(comment.start))
      )
        return false;
      end = comment.end;
    } else if (
      (around && (around.end > end || around.kind === 'unclosed')) ||
      /\\\s*$/.test(content) ||
      TAKES_REST_OF_LINE.test(content)
    )
      return false;

    const staying = comment && this.directives.get(comment.start)?.some((each) => !this.deleted.has(each));
    if (!staying && !earlier) {
      const space = content === '' || /\s$/.test(content) ? '' : ' ';
      this.opened.set(line, { owner, column: content.length + space.length });
      draft.write(owner, end, [space, ...this.commented(this.spell(wanted))]);
      return true;
    }
    const second = keepsLines ? 'inline' : layout.style.second;
    const isBlock = layout.style.isBlock && !staying;
    if (second === 'below' && this.branchAt(start) === this.branchAt(end)) {
      const indent = /^[ \t]*/.exec(content)![0];
      this.insertLine(owner, nextLineStart(layout.text, end), indent, this.spell(wanted, line));
    } else if (isBlock) draft.write(owner, end, [' ', ...this.commented(this.spell(wanted))]);
    else {
      const code = staying ? layout.before(comment.start) : `${content} `.slice(0, earlier!.column);
      const aligned = `${code.replace(/[\x80-\xbf]/g, '').replace(/[^\t]/g, ' ')}// `;
      const lead = /\n([ \t]*(?:\/\/ *)?).*$/.exec(staying ? layout.textOf(comment) : '')?.[1] || aligned;
      draft.write(owner, end, [second === 'inline' ? ' ' : ` \\${layout.newline}${lead}`, ...this.spell(wanted)]);
      if (!staying) draft.need(owner, [earlier!.owner]);
    }
    return true;
  }

  /** Takes directives out of one comment, each in a way that is right without the others. */
  private delete(directives: Directive[]): void {
    const { layout, draft } = this;
    const lastKept = directives.findLastIndex((each) => !this.deleted.has(each));
    directives.forEach((directive, index) => {
      const owner = this.deleted.get(directive);
      if (!owner) return;
      draft.displaced.set(directive, owner);
      const { span } = directive;
      if (index < lastKept) {
        const gap = { start: span.end, end: directives[index + 1]!.span.start };
        draft.write(
          owner,
          { start: span.start, end: FILLER.test(layout.textOf(gap)) ? gap.end : gap.start + this.spacesAt(gap.start) },
          [],
        );
      } else if (index > 0) {
        const gap = { start: directives[index - 1]!.span.end, end: span.start };
        draft.write(
          owner,
          { start: gap.end - /(?:[\s\\]|\/\/+)*$/.exec(layout.textOf(gap))![0].length, end: span.end },
          [],
        );
      } else this.deleteComment(owner, directives);
    });
  }

  /** Deletes the first directive, and with it the comment, which its other directives have left. */
  private deleteComment(owner: Edit, directives: Directive[]): void {
    const { layout, draft } = this;
    const { text } = layout;
    const { span, comment } = directives[0]!;
    draft.need(
      owner,
      directives.map((each) => this.deleted.get(each)!),
    );
    const isBlock = text.startsWith('/*', comment.start);
    const tail: Span = { start: directives.at(-1)!.span.end, end: comment.end };
    const lead = text.slice(comment.start, span.start);
    const gaps = directives.slice(1).map((each, index) => text.slice(directives[index]!.span.end, each.span.start));
    // A remark after the last expectation is about it, and goes with it. Words before the first, or on later lines, stay.
    if (
      LASTING.test(layout.textOf(tail)) ||
      !gaps.every((gap) => FILLER.test(gap)) ||
      /\n.*\w/.test(layout.textOf(tail))
    ) {
      draft.write(
        owner,
        { start: span.start, end: span.end + (directives.length === 1 ? this.spacesAt(span.end) : 0) },
        [],
      );
      return;
    }
    let start = comment.start - /[ \t]*$/.exec(layout.before(comment.start))![0].length;
    if (!FILLER.test(lead.slice(2))) {
      start = span.start - /(?:[\s\\]|\/\/+)*$/.exec(lead)![0].length;
      if (isBlock) tail.end = tail.start;
    } else if (layout.isOwnLine(comment)) {
      const [first, last] = [layout.lineAt(comment.start), layout.lineAt(comment.end)];
      const isNeeded = (line: number): boolean =>
        this.newTargets.has(line) || layout.aimedAt(line).some((each) => !this.deleted.has(each));
      if (!layout.countsLines && !isNeeded(first)) {
        const leavesTwoBlanks =
          first > 1 && layout.lineText(first - 1) + layout.lineText(last + 1) === '' && !isNeeded(last + 1);
        tail.end = layout.startOf(last + (leavesTwoBlanks ? 2 : 1));
      }
    } else if (isBlock && start === layout.startOf(layout.lineAt(start))) {
      start = comment.start;
      tail.end += this.spacesAt(tail.end);
    }
    const keptLines = layout.countsLines ? text.slice(start, tail.end).replace(/[^\r\n]/g, '') : '';
    draft.write(owner, { start, end: span.end }, []);
    draft.write(owner, tail, [keptLines]);
  }

  private spacesAt(offset: number): number {
    return /^[ \t]*/.exec(this.layout.text.slice(offset, offset + 200))![0].length;
  }
}

function keywordOf({ prefix, severity, isRegex }: Wanted): Bytes {
  return `${prefix}-${severity}${isRegex ? '-re' : ''}`;
}
