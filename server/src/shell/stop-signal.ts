/** Tells a test's commands that it has been stopped. An AbortSignal would cost more than a builtin does. */
export class StopSignal {
  aborted = false;
  private listeners: Set<() => void> | undefined;

  abort(): void {
    if (this.aborted) return;
    this.aborted = true;
    for (const listener of this.listeners ?? []) listener();
  }

  on(listener: () => void): void {
    (this.listeners ??= new Set()).add(listener);
  }

  off(listener: () => void): void {
    this.listeners?.delete(listener);
  }
}
