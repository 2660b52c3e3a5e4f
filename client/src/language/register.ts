import type { ClientContext } from '../context';

export function registerLanguageFeatures(_context: ClientContext): void {}
