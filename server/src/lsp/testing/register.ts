import type { ResultKeeper } from '../annotations/register';
import type { ServerContext } from '../context';

export function registerTesting(_context: ServerContext, _results: ResultKeeper): void {}
