import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Call } from '../../server/src/diagnosis/record/record';
import type { LocalEdit } from '../../server/src/diagnosis/render/places';
import { RunView } from '../../server/src/diagnosis/render/run-view';
import { Fixes } from '../../server/src/diagnosis/fixes';
import { RunReview } from '../../server/src/diagnosis/run-review';
import type { Drawing, HighlightKind } from '../../server/src/protocol';
import { encodeUtf8 } from '../../server/src/text/bytes';

export const TEST = '/suite/add.test';
export const EVERYTHING = [{ first: 0, last: 10_000 }];
export const OUTPUT = { index: 0, start: 0 };

const ICONS = { matched: '✓', failed: '✗', unreached: '○', warning: '!', remark: '·' };

/** A kept run of a test that is its own check file. Texts are bytes; `calls` change the one default call. */
export function reviewOfBytes(text: string, input: string | undefined, ...calls: Partial<Call>[]) {
  const call = { runLine: 1, args: [], checkFile: TEST, checks: text, input, passed: false, negated: false };
  const kept = (calls.length > 0 ? calls : [{}]).map((changes) => ({ ...call, ...changes }));
  const record = { test: TEST, name: 'add', verdict: 'FAIL', text, calls: kept, commands: [], paths: [TEST, '/suite'] };
  const review = new RunReview(record);
  return Object.assign(new RunView(review), { fixes: new Fixes(review), setText: review.setText.bind(review) });
}

export type Review = ReturnType<typeof reviewOfBytes>;

export function reviewOf(checks: string, input: string, ...args: string[]) {
  return reviewOfBytes(encodeUtf8(checks), encodeUtf8(input), { args });
}

/** Each marked line as `number icon note`. */
export function marks({ lines }: Drawing) {
  return lines.map(({ line, state, note }) => `${line + 1} ${ICONS[state]} ${note ?? ''}`.trim());
}

export const captions = (drawing: Drawing) => drawing.captions.map(({ text }) => text);

/** The text under each highlight of one kind, as an editor counts columns. */
export function highlighted({ highlights }: Drawing, kind: HighlightKind, text: string) {
  const document = TextDocument.create('', '', 0, text);
  return highlights.filter((each) => each.kind === kind).map(({ range }) => document.getText(range));
}

export const drawTest = (review: Review, selected = 0) => review.drawFile(TEST, selected, EVERYTHING);

export const drawOutput = (review: Review) => review.drawOutput(OUTPUT, EVERYTHING);

export function applied(text: string, { edits }: Pick<LocalEdit, 'edits'>) {
  return TextDocument.applyEdits(TextDocument.create('', '', 0, text), edits);
}
