import type { Bytes } from '../../text/bytes';
import { activePrefixes, type CheckOptions } from '../options';
import type { CheckError } from './errors';

const PREFIX_RULE = 'must start with a letter and contain only alphanumeric characters, hyphens, and underscores';

/** The errors that show without a check file. */
export function optionErrors(options: CheckOptions): CheckError[] {
  const malformed = options.defines.filter((define) => define.indexOf('=') <= 0);
  const defineErrors = malformed.map((define): CheckError => {
    const missing = define.includes('=') ? 'variable name' : 'equal sign';
    return { kind: 'invalid-define', message: `Missing ${missing} in command-line definition '-D${define}'` };
  });
  return [...defineErrors, ...prefixErrors(options)];
}

function prefixErrors(options: CheckOptions): CheckError[] {
  const { checkPrefixes, commentPrefixes } = options;
  const active = activePrefixes(options);
  const taken = new Set([
    ...(checkPrefixes.length ? [] : active.check),
    ...(commentPrefixes.length ? [] : active.comment),
  ]);
  const errors: CheckError[] = [];
  for (const [role, prefixes] of Object.entries({ check: checkPrefixes, comment: commentPrefixes })) {
    for (const prefix of prefixes) {
      const fault = prefixFault(prefix, taken);
      if (fault) errors.push({ kind: 'invalid-prefix', message: `supplied ${role} prefix ${fault}` });
      taken.add(prefix);
    }
  }
  return errors;
}

function prefixFault(prefix: Bytes, taken: Set<Bytes>): string | undefined {
  if (prefix === '') return 'must not be the empty string';
  // Whatever the message says, a digit may come first.
  if (!/^[\w-]*$/m.test(prefix)) return `${PREFIX_RULE}: '${prefix}'`;
  return taken.has(prefix) ? `must be unique among check and comment prefixes: '${prefix}'` : undefined;
}
