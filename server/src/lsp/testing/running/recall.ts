// Verdicts from what is known, with no run: for the tests that a cancelled run did not get to, and those of a log.
import { RecallFailures, type TestEvent, type TestNode } from '../../../protocol';
import { pathOf } from '../../paths';
import type { TestingContext } from '../context';
import { failureOf } from './part-verdicts';
import { explanationOf } from './verdicts';

export function registerRecall(testing: TestingContext): void {
  testing.connection.onRequest(RecallFailures, async ({ ids }) => {
    const nodes = ids.flatMap((id) => testing.tree.get(id) ?? []);
    return (await Promise.all(nodes.map((node) => recall(testing, node)))).flat();
  });
}

async function recall({ results, tree, listings }: TestingContext, node: TestNode): Promise<TestEvent[]> {
  const { id } = node;
  const plain = results.plainFailureOf(id);
  if (plain) return [{ id, ...plain }];
  const causes = await results.describe(pathOf(node.uri)!);
  if (!causes[0]) return [];
  if (node.kind === 'file' && tree.get(id) && !tree.isListed(id)) await listings.list(node);
  const parts = tree.childrenOf(id).flatMap((part) => failureOf(part, causes) ?? []);
  return [...parts, { id, state: causes[0].kind === 'script' ? 'errored' : 'failed', ...explanationOf(causes) }];
}
