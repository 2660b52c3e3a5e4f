// Users' patterns are matched here, so that a runaway one can be killed.
import { RunReview } from '../../analysis/failure/run-review';
import { unpack } from './entry';
import { answerMessages } from './killable-worker';
import { unrunPrefixes } from './planned-calls';
import type { Question } from './reviewer';

const reviews = new Map<string, RunReview>();

answerMessages(({ id, entry, retained, texts, name, args }: Question) => {
  for (const known of reviews.keys()) if (!retained.includes(known)) reviews.delete(known);
  const run = entry && unpack(entry);
  if (run) reviews.set(id, new RunReview(run, unrunPrefixes(run)));
  const review = reviews.get(id)!;
  for (const [file, text] of texts) review.setText(file, text);
  return Reflect.apply(review[name], review, args);
});
