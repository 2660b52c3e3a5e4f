// How the author of some checks writes values, so that what is added looks like the rest.
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { usesLine } from '../align/rows';

/** `%[[X:.*]]` has the sigil `%` and the regex `.*`; `[[X:%.*]]` has no sigil. */
export interface CaptureForm {
  sigil: Bytes;
  regex: Bytes;
}

export interface Habits {
  /** Absent if no local value is captured. */
  capture?: CaptureForm;
  /** As in `%{{.*}}`. */
  wildcard?: Bytes;
  /** Values are written as they are: `%5`, `%sum`, `!5` or `#5`, and `#map`. */
  spells: { numbers: boolean; names: boolean; metadata: boolean; aliases: boolean };
  capturesLabels: boolean;
  usesLine: boolean;
  lowerCase: boolean;
}

function commonest(items: Bytes[]): Bytes | undefined {
  const counts = new Map<Bytes, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((one, other) => other[1] - one[1])[0]?.[0];
}

export function habitsOf(directives: Directive[]): Habits {
  const captures: Bytes[] = [];
  const wildcards: Bytes[] = [];
  const names: Bytes[] = [];
  const texts: Bytes[] = [];
  let [capturesLabels, hasLine] = [false, false];
  for (const { parts } of directives) {
    for (const [index, part] of parts.entries()) {
      if (part.kind === 'text') texts.push(part.text);
      const before = parts[index - 1];
      const lead = before?.kind === 'text' ? before.text : '';
      const sigil = lead.endsWith('%') ? '%' : '';
      hasLine ||= usesLine(part);
      capturesLabels ||=
        part.kind === 'string-definition' && (lead.endsWith('label %') || part.regex?.source === '.*:');
      if (part.kind !== 'string-definition' && part.kind !== 'regex') continue;
      const regex = part.regex?.source ?? '';
      if ((!sigil && regex[0] !== '%') || lead.endsWith('label %')) continue;
      if (part.kind === 'regex') wildcards.push(`${sigil}{{${regex}}}`);
      else {
        captures.push(`${sigil} ${regex}`);
        names.push(part.name.text);
      }
    }
  }
  const capture = commonest(captures);
  const text = texts.join('\n');
  return {
    capture:
      capture === undefined
        ? undefined
        : { sigil: capture[0] === '%' ? '%' : '', regex: capture.slice(capture.indexOf(' ') + 1) },
    wildcard: commonest(wildcards),
    spells: {
      numbers: /%\d/.test(text),
      names: /%(?!struct\.|class\.|union\.)[a-z]/.test(text),
      metadata: /[!#]\d/.test(text),
      aliases: /#(?:map|set|sparse|loc)/.test(text),
    },
    capturesLabels,
    usesLine: hasLine,
    lowerCase: names.filter((name) => /^[a-z]/.test(name)).length > names.length / 2,
  };
}
