import { UserError } from '../base/errors';

export function main(_args: string[]): number {
  throw new UserError('`checklight lit` is not written yet');
}
