// The files that a review is about, from git or from a patch.
import type { Bytes } from '../text/bytes';

/** Both texts have LF line ends, whatever the file has: a checkout may have converted them. */
export interface ChangedFile {
  /** Absolute. For a deleted file, where it was. */
  file: string;
  /** Differs from `file` after a rename. */
  oldFile: string;
  /** Absent for a new file. */
  before?: Bytes;
  /** Absent for a deleted file. */
  after?: Bytes;
  /** Why the texts are not all there: only a patch's hunks are known, or nothing is. */
  lack?: 'partial' | 'binary' | 'too-large';
}

export interface ChangedFiles {
  /** The folder that git's paths start at. */
  root: string;
  /** Every file that changed, also outside the paths that were asked for. */
  all: { file: string; isNew: boolean }[];
  /** Those asked for. They are read as they are needed, so that a large commit is never held whole. */
  files: Iterable<ChangedFile>;
}

export function withLineFeeds(text: Bytes): Bytes {
  return text.includes('\r\n') ? text.replaceAll('\r\n', '\n') : text;
}
