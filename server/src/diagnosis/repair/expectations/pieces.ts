// Turns pieces of new text into repairs. Adding or deleting a line changes what `@+2` and `@12` must say.
import { firstIndexWhere } from '../../../base/sorted';
import type { Bytes } from '../../../text/bytes';
import { countNewlines } from '../../../text/lines';
import type { Span } from '../../../text/span';
import type { Directive } from '../../../verify/expectation';
import type { Repair } from '../repair';
import type { Edit } from './edit';
import type { Layout } from './layout';

export interface Piece {
  owner: Edit;
  span: Span;
  /** A number is a line of the old text, and is written as the distance to it, such as `@+1`. */
  parts: (Bytes | number)[];
  /** Where the comment starts from which distances count, unless the piece itself is that comment. */
  from?: number;
}

/** The pieces of all edits, and which edits must be accepted together. */
export class Draft {
  readonly pieces: Piece[] = [];
  /** Directives that are deleted, or whose location an edit writes anew. */
  readonly displaced = new Map<Directive, Edit>();
  private readonly needs = new Map<Edit, Set<Edit>>();

  constructor(private readonly layout: Layout) {}

  write(owner: Edit, span: Span | number, parts: Piece['parts'], from?: number): void {
    this.pieces.push({ owner, span: typeof span === 'number' ? { start: span, end: span } : span, parts, from });
  }

  need(edit: Edit, others: Edit[]): void {
    const needed = this.needs.get(edit) ?? this.needs.set(edit, new Set()).get(edit)!;
    for (const other of others) if (other !== edit) needed.add(other);
  }

  /** One repair for each edit, and the new number of each old line. */
  finish(edits: Edit[]): { repairs: Repair[]; newLineOf: (line: number) => number } {
    const { layout } = this;
    const order = new Map(edits.map((edit, index) => [edit, index]));
    const pieces = this.pieces.toSorted(
      (one, other) =>
        one.span.start - other.span.start ||
        one.span.end - other.span.end ||
        order.get(one.owner)! - order.get(other.owner)!,
    );
    const growthOf = ({ span, parts }: Piece): number =>
      parts.join('').split('\n').length - 1 - countNewlines(layout.textOf(span), 0, Infinity);
    const shifting = pieces.filter((piece) => growthOf(piece) !== 0);
    const shifts = [0];
    for (const piece of shifting) shifts.push(shifts.at(-1)! + growthOf(piece));
    // A place is the number of shifting pieces before it. What is inserted at an offset comes before it.
    const placeOf = (offset: number): number =>
      firstIndexWhere(
        shifting.length,
        (index) => shifting[index]!.span.start > offset - Number(shifting[index]!.span.end > offset),
      );
    const placeOfLine = (line: number): number => (line < 1 ? 0 : placeOf(layout.startOf(line)));
    const newLineOf = (line: number): number => line + shifts[placeOfLine(line)]!;
    const ownersBetween = (one: number, other: number): Edit[] =>
      shifting.slice(Math.min(one, other), Math.max(one, other)).map(({ owner }) => owner);
    const distance = (lines: number): Bytes => `@${lines < 0 ? '' : '+'}${lines}`;

    const repairs = edits.map(({ at, sentence, group, isRemoval }): Repair => ({
      at,
      sentence,
      group,
      replacements: [],
      ...(isRemoval && { isRemoval }),
    }));
    const replace = (owner: Edit, span: Span, text: Bytes): void => {
      if (text !== layout.textOf(span)) repairs[order.get(owner)!]!.replacements.push({ span, text });
    };
    for (const piece of pieces) {
      const { owner, span, parts, from } = piece;
      const texts = parts.map((part) => {
        if (typeof part === 'string') return part;
        const place =
          from === undefined && shifting.includes(piece) ? shifting.indexOf(piece) : placeOf(from ?? span.start);
        this.need(owner, ownersBetween(place, placeOfLine(part)));
        const startsOnNextLine = from === undefined && /^\r?\n/.test(String(parts[0]));
        return distance(
          newLineOf(part) - layout.lineAt(from ?? span.start) - shifts[place]! - Number(startsOnNextLine),
        );
      });
      replace(owner, span, texts.join(''));
    }

    for (const each of layout.expectations) {
      const { location, target, comment, line } = each;
      const numbered = layout.numberedTarget(each);
      if (!location || (numbered === undefined && location.kind !== 'relative')) continue;
      const place = numbered === undefined ? placeOf(comment.start) : 0;
      const owners = [...new Set(ownersBetween(place, placeOfLine(numbered ?? target!)))];
      const displacer = this.displaced.get(each);
      if (displacer) for (const owner of owners) this.need(owner, [displacer]);
      if (displacer || owners.length === 0) continue;
      // One number cannot be right for every choice among them, so they go together.
      owners.forEach((owner, index) => this.need(owner, [owners[(index + 1) % owners.length]!]));
      const renumbered = numbered && layout.textOf(location.span).replace(/\d+$/, String(newLineOf(numbered)));
      replace(owners[0]!, location.span, renumbered || distance(newLineOf(target!) - line - shifts[place]!));
    }

    edits.forEach((edit, index) => {
      const needed = new Set([edit]);
      for (const each of needed)
        for (const other of [...(each.needs ?? []), ...(this.needs.get(each) ?? [])]) needed.add(other);
      if (needed.size > 1)
        repairs[index]!.needs = [...needed]
          .slice(1)
          .map((other) => order.get(other)!)
          .sort((a, b) => a - b);
    });
    return { repairs, newLineOf };
  }
}
