import { Emitter } from 'vscode-languageserver';
import type { Test } from '../suite/config';
import type { Workspace } from './workspace';

/** The loaded suites: the only way from the server to a config, and so the place where trust is checked. */
export class Suites {
  private readonly changed = new Emitter<void>();
  /** Fires when earlier answers may be out of date. */
  readonly onDidChange = this.changed.event;

  constructor(workspace: Workspace, _closing: AbortSignal) {
    workspace.onDidChange(() => this.changed.fire());
  }

  /** A file with its suite's config. Nothing without trust, without a config, or when the config fails. */
  async configured(_file: string): Promise<Test | undefined> {
    return undefined;
  }
}
