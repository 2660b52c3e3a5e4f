// Users' patterns are matched here, so that a runaway one can be killed.
import { parentPort } from 'node:worker_threads';
import { RunReview } from '../../analysis/failure/run-review';
import { messageOf } from '../../base/errors';
import type { Reply } from './killable-worker';
import type { Question } from './reviewer';

const reviews = new Map<string, RunReview>();

function answer({ id, run, retained, texts, name, args }: Question): Reply {
  try {
    for (const known of reviews.keys()) if (!retained.includes(known)) reviews.delete(known);
    if (run) reviews.set(id, new RunReview(run));
    const review = reviews.get(id)!;
    for (const [file, text] of texts) review.setText(file, text);
    return { answer: Reflect.apply(review[name], review, args) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

parentPort!.on('message', (question: Question) => parentPort!.postMessage(answer(question)));
