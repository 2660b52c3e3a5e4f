// How the author of some checks writes values, so that what is added looks like the rest.
import { commonest } from '../../../base/commonest';
import type { Directive } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import { usesLine } from '../../align/diff-tokens/pattern-tokens';

/** `%[[X:.*]]` has the sigil `%` and the regex `.*`; `[[X:%.*]]` has no sigil. */
export interface CaptureForm {
  sigil: Bytes;
  regex: Bytes;
}

export interface CheckStyle {
  /** Absent if no local value is captured. */
  capture?: CaptureForm;
  /** For a value that is matched and not captured, as by `%{{.*}}`. */
  wildcard?: CaptureForm;
  /** Which values are written as they are: `%5`, `%sum`, `!5` or `#5`, and `#map`. */
  spells: { numbers: boolean; names: boolean; metadata: boolean; aliases: boolean };
  capturesBlocks: boolean;
  usesLine: boolean;
  hasLowerCaseNames: boolean;
}

export function styleOf(directives: Directive[]): CheckStyle {
  const captures: (CaptureForm & { name: Bytes })[] = [];
  const wildcards: CaptureForm[] = [];
  let capturesBlocks = false;
  for (const { parts } of directives) {
    for (const [index, part] of parts.entries()) {
      if (part.kind !== 'string-definition' && part.kind !== 'regex') continue;
      const before = parts[index - 1];
      const lead = before?.kind === 'text' ? before.text : '';
      const form = { sigil: lead.endsWith('%') ? '%' : '', regex: part.regex?.source ?? '' };
      if (lead.endsWith('label %') || form.regex === '.*:') capturesBlocks ||= part.kind === 'string-definition';
      else if (!form.sigil && form.regex[0] !== '%') continue;
      else if (part.kind === 'regex') wildcards.push(form);
      else captures.push({ ...form, name: part.name.text });
    }
  }
  const parts = directives.flatMap((directive) => directive.parts);
  const text = parts.flatMap((part) => (part.kind === 'text' ? part.text : [])).join('\n');
  return {
    capture: commonestForm(captures),
    wildcard: commonestForm(wildcards),
    spells: {
      numbers: /%\d/.test(text),
      names: /%(?!struct\.|class\.|union\.)[a-z]/.test(text),
      metadata: /[!#]\d/.test(text),
      aliases: /#(?:map|set|sparse|loc)/.test(text),
    },
    capturesBlocks,
    usesLine: parts.some(usesLine),
    hasLowerCaseNames: 2 * captures.filter(({ name }) => /^[a-z]/.test(name)).length > captures.length,
  };
}

/** Whether some checks show at all how their author writes values. */
export function showsValues({ capture, wildcard, spells }: CheckStyle): boolean {
  return capture !== undefined || wildcard !== undefined || spells.numbers || spells.names;
}

function commonestForm(forms: CaptureForm[]): CaptureForm | undefined {
  const keys = forms.map(({ sigil, regex }) => `${sigil} ${regex}`);
  return forms[keys.indexOf(commonest(keys)!)];
}
