// Collects the new text of all edits, and makes repairs of it. Adding or deleting a line changes what each `@+2` and
// `@12` across it must say, so no such number is written before all the text is known.
import { firstIndexWhere } from '../../../base/sorted';
import type { Bytes } from '../../../text/bytes';
import { countNewlines } from '../../../text/lines';
import type { Span } from '../../../text/span';
import type { Directive } from '../../../verify/expectation';
import { inOrder, type Repair } from '../repair';
import type { CommentedFile } from './commented-file';
import type { ExpectationEdit } from './edit';

/** A number is a line of the old text, and is written as the distance to it, such as `@+1`. */
export type Template = (Bytes | number)[];

interface Write {
  owner: ExpectationEdit;
  span: Span;
  template: Template;
}

export class Draft {
  /** Directives that are deleted, each with the edit that does it. */
  readonly deleted = new Map<Directive, ExpectationEdit>();
  private readonly writes: Write[] = [];
  private readonly needs: Map<ExpectationEdit, Set<ExpectationEdit>>;

  constructor(
    private readonly file: CommentedFile,
    private readonly edits: ExpectationEdit[],
  ) {
    this.needs = new Map(edits.map((edit) => [edit, new Set([edit])]));
  }

  /** Replaces a span, or inserts at an offset. */
  write(owner: ExpectationEdit, span: Span | number, template: Template): void {
    this.writes.push({ owner, span: typeof span === 'number' ? { start: span, end: span } : span, template });
  }

  /** Says that an edit is right only together with some others. */
  need(edit: ExpectationEdit, others: ExpectationEdit[]): void {
    for (const other of others) this.needs.get(edit)!.add(other);
  }

  /** Whether an expectation will be about a line, which must then stay. */
  isTarget(line: number): boolean {
    const isKept = this.file.expectationsFor(line).some((each) => !this.deleted.has(each));
    return isKept || this.edits.some(({ target }) => target === line);
  }

  /** One repair for each edit, and the new number of each old line. */
  finish(): { repairs: Repair[]; newLineOf: (line: number) => number } {
    const { file, edits } = this;
    const indexOf = new Map(edits.map((edit, index) => [edit, index]));
    const writes = inOrder(this.writes.toSorted((one, other) => indexOf.get(one.owner)! - indexOf.get(other.owner)!));
    const shifts = new LineShifts(file, writes);
    const repairs = edits.map(({ at, sentence, group, isRemoval }): Repair => {
      return { at, sentence, group, replacements: [], ...(isRemoval && { isRemoval }) };
    });
    for (const write of [...writes, ...this.renumberings(shifts)]) {
      const text = write.template.map((part) => (typeof part === 'number' ? this.distance(write, part, shifts) : part));
      if (text.join('') !== file.textOf(write.span))
        repairs[indexOf.get(write.owner)!]!.replacements.push({ span: write.span, text: text.join('') });
    }
    for (const [edit, needed] of this.needs) {
      // A set's loop also visits what is added during it, so this finds the needs of needs.
      for (const each of needed) this.need(edit, [...this.needs.get(each)!]);
      const others = [...needed].filter((each) => each !== edit).map((each) => indexOf.get(each)!);
      if (others.length > 0) repairs[indexOf.get(edit)!]!.needs = others.sort((one, other) => one - other);
    }
    return { repairs, newLineOf: (line) => shifts.newLineOf(line) };
  }

  /** The `@+1` that leads from a new expectation to a line of the old text. */
  private distance(write: Write, target: number, shifts: LineShifts): Bytes {
    const { span, template, owner } = write;
    // Clang counts from the start of a comment, also for what is added to it on a later line.
    const from = this.file.lexemeAround(span.start, template[0] === ' ')?.start;
    const rank = from === undefined ? shifts.rankOfWrite(write) : shifts.rankAt(from);
    this.need(owner, shifts.ownersBetween(rank, target));
    const line = this.file.lineAt(from ?? span.start) + shifts.total(rank) + Number(template[0] === this.file.newline);
    return relative(shifts.newLineOf(target) - line);
  }

  /** For the old expectations that now have more or fewer lines between them and their own. */
  private renumberings(shifts: LineShifts): Write[] {
    return this.file.expectations.flatMap((each) => {
      const { location, comment, line } = each;
      const absolute = this.file.absoluteTarget(each);
      if (!location || (absolute === undefined && location.kind !== 'relative')) return [];
      const target = absolute ?? each.target!;
      const rank = absolute === undefined ? shifts.rankAt(comment.start) : 0;
      const owners = shifts.ownersBetween(rank, target);
      const deleter = this.deleted.get(each);
      // One number cannot be right for every choice among them, so each needs the next.
      owners.forEach((owner, index) => this.need(owner, [deleter ?? owners[(index + 1) % owners.length]!]));
      if (deleter || owners.length === 0) return [];
      const text =
        absolute === undefined
          ? relative(shifts.newLineOf(target) - line - shifts.total(rank))
          : this.file.textOf(location.span).replace(/\d+$/, String(shifts.newLineOf(target)));
      return { owner: owners[0]!, span: location.span, template: [text] };
    });
  }
}

/** The writes that add or delete lines. The rank of a place in the text is how many of them come before it. */
class LineShifts {
  private readonly writes: Write[] = [];
  private readonly totals = [0];

  constructor(
    private readonly file: CommentedFile,
    sorted: Write[],
  ) {
    for (const write of sorted) {
      const added = countNewlines(write.template.join(''), 0, Infinity);
      const growth = added - countNewlines(file.textOf(write.span), 0, Infinity);
      if (growth === 0) continue;
      this.writes.push(write);
      this.totals.push(this.totals.at(-1)! + growth);
    }
  }

  /** What is inserted at an offset comes before it, and what is deleted from there on does not. */
  rankAt(offset: number): number {
    const isAfter = ({ span }: Write): boolean => span.start > offset || (span.start === offset && span.end > offset);
    return firstIndexWhere(this.writes.length, (index) => isAfter(this.writes[index]!));
  }

  rankOfWrite(write: Write): number {
    return this.writes.includes(write) ? this.writes.indexOf(write) : this.rankAt(write.span.start);
  }

  /** How many lines have been added before a rank. */
  total(rank: number): number {
    return this.totals[rank]!;
  }

  newLineOf(line: number): number {
    return line + this.total(this.rankOfLine(line));
  }

  ownersBetween(rank: number, line: number): ExpectationEdit[] {
    const ends = [rank, this.rankOfLine(line)];
    return [...new Set(this.writes.slice(Math.min(...ends), Math.max(...ends)).map(({ owner }) => owner))];
  }

  private rankOfLine(line: number): number {
    return line < 1 ? 0 : this.rankAt(this.file.startOf(line));
  }
}

function relative(lines: number): Bytes {
  return `@${lines < 0 ? '' : '+'}${lines}`;
}
