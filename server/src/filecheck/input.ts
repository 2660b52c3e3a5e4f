import type { Bytes } from '../text/bytes';
import type { Span } from '../text/span';
import { canonicalize, foldCase, OffsetMap } from './canonical';

/** An input in the form that is matched. */
export class CanonicalInput {
  private lowered: Bytes | undefined;

  /** Without `offsets`, spans are not mapped. */
  constructor(
    readonly text: Bytes,
    private readonly offsets?: OffsetMap,
  ) {}

  static of(original: Bytes, strict: boolean): CanonicalInput {
    const text = canonicalize(original, strict);
    return new CanonicalInput(text, text.length < original.length ? new OffsetMap(original, strict) : undefined);
  }

  /** For --ignore-case. */
  get folded(): Bytes {
    return (this.lowered ??= foldCase(this.text));
  }

  toOriginal({ start, end }: Span): Span {
    const { offsets } = this;
    return offsets ? { start: offsets.toOriginal(start), end: offsets.toOriginal(end) } : { start, end };
  }

  fromOriginal({ start, end }: Span): Span {
    const { offsets } = this;
    return offsets ? { start: offsets.fromOriginal(start), end: offsets.fromOriginal(end) } : { start, end };
  }
}

/** An input that is checked many times, as on each keystroke: it is made canonical only once. */
export class Input {
  private readonly forms = new Map<boolean, CanonicalInput>();

  constructor(readonly bytes: Bytes) {}

  canonical(strictWhitespace: boolean): CanonicalInput {
    let form = this.forms.get(strictWhitespace);
    if (!form) this.forms.set(strictWhitespace, (form = CanonicalInput.of(this.bytes, strictWhitespace)));
    return form;
  }
}
