import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { messageOf, reasonOf, UserError } from '../base/errors';
import { readToEnd } from '../base/files';
import { groupsOf } from '../diagnosis/review/group';
import type { ChangedFiles } from '../git/changed-files';
import { changesBetween } from '../git/diff';
import { readPatch } from '../git/patch';
import { changesInPatch } from '../git/patch-texts';
import { Repository } from '../git/repository';
import { notesOf, reviewChanges } from '../git/review';
import { type Arguments, comparisonOf } from '../git/revisions';
import { reviewMarkdown } from './review/markdown';
import { reviewSarif } from './review/sarif';
import { chosenGroups, reviewOf, VIEW_USAGE } from './update/review';

const USAGE = `usage: checklight review [REVISIONS] [[--] PATHS] [--patch FILE] [--format text|json|markdown|sarif]

Shows by group what git's changes did to the checks of lit tests, and what the diff hides. Runs no tool and no config.

  (no revision)        the working tree against HEAD
  A                    the working tree against the commit A
  A^!                  the commit A against its parent
  A..B, or A B         the commit B against A
  A...B                what B has changed since it left A, as in a pull request
  --patch FILE         a patch, or a series of them; - is standard input
  --format FORMAT      text (the default), json, markdown for a pull request's comment, or sarif
  --group ID           only this group, in full; may be repeated
${VIEW_USAGE}

Exits with 0 if there is no doubt, 1 if there is one, and 2 on bad use.
`;

const OPTIONS = {
  help: { type: 'boolean', short: 'h', default: false },
  format: { type: 'string', default: 'text' },
  patch: { type: 'string' },
  group: { type: 'string', multiple: true },
  all: { type: 'boolean', default: false },
  'by-test': { type: 'boolean', default: false },
  function: { type: 'string', multiple: true },
} as const;

const FORMATS = ['text', 'json', 'markdown', 'sarif'] as const;
const MAX_PATCH_BYTES = 256 * 2 ** 20;

export function main(args: string[]): number {
  const { values, words, paths } = readOptions(args);
  if (values.help) {
    process.stdout.write(USAGE);
    return 0;
  }
  const format = FORMATS.find((each) => each === values.format);
  if (!format) throw new UserError(`--format must be text, json, markdown or sarif, not '${values.format}'`);

  const changes =
    values.patch === undefined ? fromGit({ words, paths }) : fromPatch(values.patch, [...words, ...(paths ?? [])]);
  const review = reviewChanges(changes);
  const groups = chosenGroups(groupsOf(review.plans), { only: values.group }, false);
  const showsAll = values.all || values.group !== undefined;
  const view = { of: 'commit' as const, showsAll, byTest: values['by-test'], functions: values.function };
  if (format === 'sarif') process.stdout.write(reviewSarif(groups, review.root));
  else if (format === 'markdown') process.stdout.write(reviewMarkdown(groups, review));
  else process.stdout.write(reviewOf(groups, review.plans, format, view));

  // As for `git diff`, one revision stands for the working tree against it. Some expect that commit's own changes.
  const isOneRevision = words.length === 1 && /^(?:HEAD|@|[\da-f]{7,})$/.test(words[0]!);
  const hint = isOneRevision && changes.all.length === 0 ? [`For what that commit changed, give ${words[0]}^!`] : [];
  const notes = [...notesOf(review), ...hint].map((note) => `${note}.\n`).join('');
  if (format !== 'markdown') (format === 'text' ? process.stdout : process.stderr).write(notes);
  return Number(groups.some(({ doubts }) => doubts.length > 0));
}

function readOptions(
  args: string[],
): Arguments & { values: ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'] } {
  const dashes = args.indexOf('--');
  try {
    const { values, positionals } = parseArgs({
      args: dashes < 0 ? args : args.slice(0, dashes),
      options: OPTIONS,
      allowPositionals: true,
    });
    return { values, words: positionals, paths: dashes < 0 ? undefined : args.slice(dashes + 1) };
  } catch (error) {
    throw new UserError(`${messageOf(error).replace(/\. To specify.*/s, '')}\n${USAGE.split('\n', 1)[0]}`);
  }
}

function fromGit(args: Arguments): ChangedFiles {
  const repository = new Repository(process.cwd());
  return changesBetween(repository, comparisonOf(repository, args));
}

function fromPatch(file: string, paths: string[]): ChangedFiles {
  let histories;
  try {
    const content = readToEnd(file === '-' ? 0 : fs.openSync(file, 'r'), MAX_PATCH_BYTES);
    if (!content) throw new UserError(`it is larger than ${MAX_PATCH_BYTES / 2 ** 20} MB`);
    histories = readPatch(content);
    // A failed download leaves one too.
    if (histories.length === 0) process.stderr.write('checklight: note: the patch changes no file\n');
  } catch (error) {
    const reason = error instanceof UserError ? error.message : reasonOf(error);
    throw new UserError(`cannot read the patch ${file === '-' ? 'on standard input' : file}: ${reason}`);
  }
  return changesInPatch(histories, process.cwd(), paths, repositoryIfAny());
}

/** A patch can be reviewed anywhere, even without git. */
function repositoryIfAny(): Repository | undefined {
  try {
    return new Repository(process.cwd());
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
