// Waits for git and reviews a commit, away from the server's loop.
import { changesBetween } from '../../git/diff';
import { Repository } from '../../git/repository';
import { reviewChanges, summaryOf } from '../../git/review';
import { branchesOf, comparisonOf } from '../../git/revisions';
import type { ReviewedCommit } from '../../protocol';
import type { Bytes } from '../../text/bytes';
import { describeGroups } from '../annotations/changes';
import { answerMessages } from '../annotations/killable-worker';
import { uriOf } from '../paths';

/** Without revisions, it asks for the branches. */
export interface CommitQuestion {
  folder: string;
  revisions?: string[];
}

export interface CommitAnswer extends ReviewedCommit {
  /** By the URI of each file that has a place. */
  texts: Map<string, { before: Bytes; after: Bytes }>;
}

function review(repository: Repository, revisions: string[]): CommitAnswer {
  const texts: CommitAnswer['texts'] = new Map();
  const changes = changesBetween(repository, comparisonOf(repository, { words: revisions, paths: [] }));
  const found = reviewChanges(changes, ({ file, before = '', after = '' }) => texts.set(uriOf(file), { before, after }));
  return { summary: summaryOf(found), groups: describeGroups(found.plans), texts };
}

answerMessages(({ folder, revisions }: CommitQuestion) => {
  const repository = new Repository(folder);
  return revisions ? review(repository, revisions) : branchesOf(repository);
});
