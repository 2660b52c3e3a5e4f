// Reads the revisions and paths of a review as `git diff` reads its own.
import path from 'node:path';
import { UserError } from '../base/errors';
import { exists } from '../base/files';
import type { Repository } from './repository';

export interface Comparison {
  /** The id of a commit, or of the empty tree. */
  from: string;
  /** Absent for the working tree. */
  to?: string;
  /** Git's pathspecs. */
  paths: string[];
}

export interface Arguments {
  /** Revisions, and then paths. */
  words: string[];
  /** Set if there was a `--`: then all of `words` are revisions. */
  paths?: string[];
}

export interface Branch {
  name: string;
  /** Whether the current branch has all its commits. */
  isMerged: boolean;
}

const BRANCHES = ['refs/heads', 'refs/remotes'];
const MAX_BRANCHES = 200;
const RANGE = /^(.*?)(\.\.\.?)(?!\/)(.*)$/s;
const ONE_COMMIT = /\^!$/;
const PATTERN = /^:|[*?[]/;
const SHALLOW = 'This clone is shallow: `git fetch --unshallow` gets the rest of its history.';

export function comparisonOf(repository: Repository, { words, paths }: Arguments): Comparison {
  const firstPath = paths ? -1 : words.findIndex((word) => !isRevision(repository, word));
  const revisions = firstPath < 0 ? words : words.slice(0, firstPath);
  const loose = words.slice(revisions.length);
  const sides = sidesOf(repository, revisions);
  const unknown = loose.find((word) => !isPath(repository, word, sides));
  if (unknown !== undefined) throw missing(repository, `'${unknown}' is neither a revision nor a path`);
  return { ...sides, paths: paths ?? loose };
}

/** A misspelt range counts as a revision too, so that the error can name the end that is wrong. */
function isRevision(repository: Repository, word: string): boolean {
  const isFile = exists(path.resolve(repository.folder, word));
  if (RANGE.test(word) || ONE_COMMIT.test(word)) return !isFile;
  if (findCommit(repository, word) === undefined) return false;
  if (isFile) throw new UserError(`'${word}' is both a revision and a path: put -- between revisions and paths`);
  return true;
}

function isPath(repository: Repository, word: string, { from, to }: Omit<Comparison, 'paths'>): boolean {
  const isIn = (tree?: string): boolean => Boolean(tree && repository.answer(['ls-tree', tree, '--', word]));
  return exists(path.resolve(repository.folder, word)) || PATTERN.test(word) || isIn(from) || isIn(to);
}

function sidesOf(repository: Repository, revisions: string[]): Omit<Comparison, 'paths'> {
  const [first = 'HEAD', second, third] = revisions;
  if (third !== undefined) throw new UserError(`at most two revisions can be compared, and '${third}' is a third`);
  if (second !== undefined) return { from: commitOf(repository, first), to: commitOf(repository, second) };
  if (ONE_COMMIT.test(first)) {
    const to = commitOf(repository, first.replace(ONE_COMMIT, ''));
    return { from: parentOf(repository, to), to };
  }
  const [, left, dots, right] = RANGE.exec(first) ?? [];
  if (!dots) return { from: commitOf(repository, first) };
  const [from, to] = [commitOf(repository, left || 'HEAD'), commitOf(repository, right || 'HEAD')];
  if (dots === '..') return { from, to };
  const base = repository.answer(['merge-base', from, to]);
  if (!base) throw missing(repository, `the two ends of '${first}' have no commit in common`);
  return { from: base, to };
}

/** The commit's own text is read, since git takes the oldest commit of a shallow clone for one with no parent. */
function parentOf(repository: Repository, commit: string): string {
  const [header = ''] = repository.ask(['cat-file', 'commit', commit]).split('\n\n', 1);
  const parent = /^parent (\w+)$/m.exec(header)?.[1];
  if (parent === undefined) return repository.answer(['hash-object', '-t', 'tree', '--stdin'], '')!;
  if (!findCommit(repository, parent)) throw missing(repository, `the parent of ${commit} is not in this repository`);
  return parent;
}

function findCommit(repository: Repository, name: string): string | undefined {
  if (/^[-^]/.test(name)) return undefined;
  // In two steps, since a name such as `:/text` would take a suffix for a part of itself.
  const object = repository.answer(['rev-parse', '--quiet', '--verify', name]);
  return object && repository.answer(['rev-parse', '--quiet', '--verify', `${object}^{commit}`]);
}

function commitOf(repository: Repository, name: string): string {
  const commit = findCommit(repository, name);
  if (commit) return commit;
  if (name === 'HEAD') throw new UserError('this branch has no commit yet, so there are no old checks to compare with');
  throw missing(repository, `there is no commit '${name}' in this repository`);
}

function missing(repository: Repository, what: string): UserError {
  return new UserError(repository.isShallow ? `${what}. ${SHALLOW}` : what);
}

/** Local and remote branches other than the current one, the latest first. */
export function branchesOf(repository: Repository): Branch[] {
  const list = (...options: string[]): string[] => {
    const format = '--format=%(if)%(symref)%(then)%(else)%(HEAD)%(refname:short)%(end)';
    const rows = repository.answer(['for-each-ref', format, '--sort=-committerdate', ...options, ...BRANCHES]) ?? '';
    return rows.split('\n').flatMap((row) => (row.startsWith(' ') ? row.slice(1) : []));
  };
  const merged = new Set(list('--merged=HEAD'));
  return list(`--count=${MAX_BRANCHES}`).map((name) => ({ name, isMerged: merged.has(name) }));
}
