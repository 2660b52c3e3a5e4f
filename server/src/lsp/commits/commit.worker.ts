// Waits for git and reviews a commit, away from the server's loop.
import { summaryOf } from '../../diagnosis/render/summary';
import { groupsOf } from '../../diagnosis/review/group';
import { changesBetween } from '../../git/diff';
import { Repository } from '../../git/repository';
import { notesOf, reviewChanges } from '../../git/review';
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
  const found = reviewChanges(changes, ({ file, before = '', after = '' }) =>
    texts.set(uriOf(file), { before, after }),
  );
  const totals = found.plans.length > 0 ? summaryOf(groupsOf(found.plans)) : [];
  const summary = [...totals.map(({ label, text }) => `${label}: ${text}`), ...notesOf(found)];
  return { summary, groups: describeGroups(found.plans), texts };
}

answerMessages(({ folder, revisions }: CommitQuestion) => {
  const repository = new Repository(folder);
  return revisions ? review(repository, revisions) : branchesOf(repository);
});
