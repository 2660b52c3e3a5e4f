import type { Bytes } from '../../text/bytes';
import { activePrefixes, type CheckOptions } from '../options';
import type { CheckError } from './errors';

const PREFIX_RULE = 'must start with a letter and contain only alphanumeric characters, hyphens, and underscores';

/** The errors that show without a check file. */
export function optionErrors(options: CheckOptions): CheckError[] {
  const { defines, checkPrefixes, commentPrefixes } = options;
  const errors: CheckError[] = [];
  for (const define of defines) {
    if (define.indexOf('=') > 0) continue;
    const missing = define.includes('=') ? 'variable name' : 'equal sign';
    errors.push({ kind: 'invalid-define', message: `Missing ${missing} in command-line definition '-D${define}'` });
  }
  if (checkPrefixes.length + commentPrefixes.length === 0) return errors;
  const { check, comment } = activePrefixes(options);
  const taken = new Set(checkPrefixes.length === 0 ? check : commentPrefixes.length === 0 ? comment : []);
  const report = (role: string, prefix: Bytes): void => {
    const fault = prefixFault(prefix, taken);
    if (fault) errors.push({ kind: 'invalid-prefix', message: `supplied ${role} prefix ${fault}` });
    taken.add(prefix);
  };
  for (const prefix of checkPrefixes) report('check', prefix);
  for (const prefix of commentPrefixes) report('comment', prefix);
  return errors;
}

function prefixFault(prefix: Bytes, taken: Set<Bytes>): string | undefined {
  if (prefix === '') return 'must not be the empty string';
  // Whatever the message says, a digit may come first.
  if (!/^[\w-]*$/m.test(prefix)) return `${PREFIX_RULE}: '${prefix}'`;
  return taken.has(prefix) ? `must be unique among check and comment prefixes: '${prefix}'` : undefined;
}
