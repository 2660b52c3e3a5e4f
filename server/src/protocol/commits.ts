// The review of what git's changes did to tests. It runs no tool and no config, and so needs no trust.
import { RequestType } from 'vscode-languageserver-protocol';
import type { ChangeGroup } from './changes';

/** Branches other than the current one, the latest first. `folder` is the URI of any folder in the repository. */
export const ListBranches = new RequestType<{ folder: string }, { name: string; isMerged: boolean }[], void>(
  'checklight/commit/branches',
);

export interface ReviewedCommit {
  /** Lines of plain text, with code in backticks. */
  summary: string[];
  /** The places are in the new texts, and none can be accepted. */
  groups: ChangeGroup[];
}

/** `revisions` are those of `checklight review`: none stand for the working tree. */
export const ReviewCommit = new RequestType<{ folder: string; revisions: string[] }, ReviewedCommit, void>(
  'checklight/commit/review',
);

/** Both texts of some files of the latest review. */
export const CommitTexts = new RequestType<{ uris: string[] }, { uri: string; before: string; after: string }[], void>(
  'checklight/commit/texts',
);
