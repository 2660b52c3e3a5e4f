// Users' patterns are matched here, so that a runaway one can be killed.
import { unrunPrefixes } from './planned-calls';
import { RunView } from '../../diagnosis/render/run-view';
import { Fixes } from '../../diagnosis/fixes';
import { RunReview } from '../../diagnosis/run-review';
import { unpack } from './kept-runs';
import { answerMessages } from './killable-worker';
import type { Question } from './reviewer';

const reviews = new Map<string, { review: RunReview; parts: [RunView, Fixes] }>();

answerMessages(({ id, content, retained, texts, answered, name, args }: Question) => {
  for (const known of reviews.keys()) if (!retained.includes(known)) reviews.delete(known);
  if (content) {
    const record = unpack(content);
    const review = new RunReview(record, unrunPrefixes(record));
    reviews.set(id, { review, parts: [new RunView(review), new Fixes(review)] });
  }
  const { review, parts } = reviews.get(id)!;
  for (const [file, text] of texts) review.setText(file, text);
  parts[0].answered = answered;
  const part = parts.find((each) => name in each)!;
  return Reflect.apply(Reflect.get(part, name), part, args);
});
