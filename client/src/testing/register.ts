import type { Annotations } from '../annotations/register';
import type { ClientContext, Commands } from '../context';

export function registerTesting(_context: ClientContext, _annotations: Annotations): Commands {
  return {};
}
