import { UserError } from '../base/errors';

export function main(_args: string[]): number {
  throw new UserError('`checklight lsp` is not written yet');
}
