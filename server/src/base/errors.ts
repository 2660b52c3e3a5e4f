/** A fault in what the user gave us. Its message names the cause and is shown without a stack. */
export class UserError extends Error {
  /** Each bundle has its own copy of this class, so `instanceof` does not hold between them. */
  readonly isUserError = true;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-style code of a failed system call. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Why a system call failed, without the call and the path that Node appends: the path may be that of a draft. */
export function reasonOf(error: unknown): string {
  return messageOf(error).split(',')[0]!;
}
