// The review of all that failed tests need. All text here is plain text, with code in backticks.
import { type Location, NotificationType, RequestType, RequestType0 } from 'vscode-languageserver-protocol';
import type { Edit } from './annotations';

/**
 * `regression`: what the test was written to catch. `removal`: a check would go, with nothing in its place.
 * `unrepaired`: it needs the user, as a tool's failure does. `repair`: an edit that checks no less than before.
 */
export type ChangeStatus = 'regression' | 'removal' | 'unrepaired' | 'repair';

export interface ChangePlace {
  /** It holds for as long as the same edit is proposed. */
  id: string;
  location: Location;
  sentence: string;
  /** Why it is not sure, a sentence each. */
  doubts: string[];
  /** The ids of the places that must come with it. */
  needs: string[];
  /** The function that it is part of, if that was compared as a whole: its size and its first difference, in words. */
  function?: { name: string; sentence: string };
}

export interface ChangeGroup {
  id: string;
  title: string;
  status: ChangeStatus;
  /** As in "only renames, 143 functions in 37 tests". */
  description: string;
  /** The reason codes of its places' doubts, the gravest first. */
  doubts: string[];
  /** Each of its functions was shown to do what it did before. */
  equivalent: boolean;
  effect?: 'renames' | 'reorders' | 'lengthens';
  /** A test is sure if none of its places, in any group, has a doubt, and they make it pass. */
  tests: { uri: string; isSure: boolean; places: ChangePlace[] }[];
}

/** Those in which regressions hide come first. In a trusted workspace this may run a project's update scripts, on copies. */
export const ListChanges = new RequestType0<ChangeGroup[], void>('checklight/changes/list');

export const ChangesOutdated = new NotificationType<{ failedTests: number; canUndo: boolean }>(
  'checklight/changes/outdated',
);

/** Each file as it is, and as it would be with these places accepted. */
export const PreviewChanges = new RequestType<
  { ids: string[] },
  { uri: string; before: string; after: string }[],
  void
>('checklight/changes/preview');

export interface Acceptance {
  ids: string[];
  allowRemovals?: boolean;
  /** The server writes every file that has no unsaved edits, and keeps what `UndoAccept` needs. */
  write?: boolean;
}

export interface AcceptedChanges {
  /** For the client to apply as one edit. `version` is that of an open document. */
  edits: (Edit & { version?: number })[];
  /** The URIs of the tests to run again. */
  tests: string[];
  /** Why some were refused. */
  problems: string[];
  /** With `write`: the URIs of all the files, also of those in `edits`, and the number of places in them. */
  written?: { files: string[]; places: number };
}

/** Without `write`, the server writes only the files that an editor would not save as they are, such as those in Latin-1. */
export const AcceptChanges = new RequestType<Acceptance, AcceptedChanges, void>('checklight/changes/accept');

export interface UndoneChanges {
  /** The URIs of the files that were restored, of those left because they were edited since, and of the tests to run. */
  files: string[];
  edited: string[];
  tests: string[];
  problems: string[];
}

/** Restores on disk what the latest accept wrote. */
export const UndoAccept = new RequestType0<UndoneChanges, void>('checklight/changes/undo');
