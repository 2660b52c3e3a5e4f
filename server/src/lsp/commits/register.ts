// "Review Test Changes": the groups of a commit or of the working tree, and the texts for their diffs.
import { LSPErrorCodes, ResponseError } from 'vscode-languageserver/node';
import { bundled } from '../../base/bundle';
import { messageOf } from '../../base/errors';
import type { Branch } from '../../git/revisions';
import { CommitTexts, ListBranches, ReviewCommit } from '../../protocol';
import { decodeUtf8 } from '../../text/bytes';
import { KillableWorker } from '../annotations/killable-worker';
import type { ServerContext } from '../context';
import { pathOf } from '../paths';
import type { CommitAnswer, CommitQuestion } from './commit.worker';

const TIMEOUT_MS = 300_000;

export function registerCommits({ connection, closing }: ServerContext): void {
  const worker = new KillableWorker<CommitQuestion>(bundled('commit.worker.js'));
  closing.addEventListener('abort', () => worker.stop());
  let texts: CommitAnswer['texts'] = new Map();

  async function ask(uri: string, revisions?: string[]): Promise<unknown> {
    const folder = pathOf(uri);
    if (!folder) throw new ResponseError(LSPErrorCodes.RequestFailed, `${uri} is not a folder on disk`);
    try {
      return await worker.ask(() => ({ folder, revisions }), TIMEOUT_MS);
    } catch (error) {
      throw new ResponseError(LSPErrorCodes.RequestFailed, messageOf(error));
    }
  }

  connection.onRequest(ListBranches, async ({ folder }) => (await ask(folder)) as Branch[]);
  connection.onRequest(ReviewCommit, async ({ folder, revisions }) => {
    const answer = (await ask(folder, revisions)) as CommitAnswer;
    texts = answer.texts;
    return { summary: answer.summary, groups: answer.groups };
  });
  connection.onRequest(CommitTexts, ({ uris }) =>
    uris.flatMap((uri) => {
      const known = texts.get(uri);
      return known ? { uri, before: decodeUtf8(known.before), after: decodeUtf8(known.after) } : [];
    }),
  );
}
