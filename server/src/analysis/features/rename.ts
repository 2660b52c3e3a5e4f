import path from 'node:path';
import { UserError } from '../../base/errors';
import { activePrefixes } from '../../filecheck/options';
import { findKeywordLines } from '../../script/keyword-lines';
import { encodeUtf8 } from '../../text/bytes';
import type { TestModel } from '../model/model';
import { variablesIn } from '../model/variables';
import { type Edit, insertAt } from '../rules/finding';
import { callsWithPrefix, definitionSpans, type TestSymbol } from './symbols';

const NAMES: Record<TestSymbol['kind'], { pattern: RegExp; rule: string }> = {
  variable: { pattern: /^\$?[A-Za-z_]\w*$/, rule: 'letters, digits and underscores, with no digit first' },
  prefix: { pattern: /^[A-Za-z][\w-]*$/, rule: 'letters, digits, hyphens and underscores, with a letter first' },
  define: { pattern: /^[A-Za-z_][\w:-]*$/, rule: 'letters, digits, hyphens, underscores and colons' },
};

/** Throws a UserError where the new name would change what the test checks. */
export function rename(model: TestModel, symbol: TestSymbol, typed: string): Edit[] {
  const { kind, name, occurrences } = symbol;
  const text = encodeUtf8(kind === 'define' ? typed.replace(/^%\{(.*)\}$/, '$1') : typed);
  if (text === name) return [];
  if (!NAMES[kind].pattern.test(text)) throw new UserError(`The name must be made of ${NAMES[kind].rule}.`);
  if (occurrences.some(({ start, end }) => model.source.bytes.slice(start, end) !== name)) {
    throw new UserError(`A substitution spells a part of '${name}', so it cannot be renamed.`);
  }
  // Tests that we have not found may read the same checks.
  const other = symbol.elsewhere[0]?.file.path;
  if (other) throw new UserError(`'${name}' is also used in ${path.basename(other)}, so it cannot be renamed here.`);
  if (findKeywordLines(`${text}:`, Infinity).length > 0) throw new UserError(`lit would see a keyword in '${text}:'.`);
  if (isTaken(model, symbol, text)) throw new UserError(`'${text}' is already in use.`);
  const edits = occurrences.map((span) => ({ ...span, text }));
  if (kind === 'variable' && isInImplicitNot(model, name)) {
    throw new UserError(`An --implicit-check-not uses '${name}', so it cannot be renamed.`);
  }
  if (kind === 'prefix' && model.opaque) {
    throw new UserError(`A RUN line may use '${name}' out of sight, so it cannot be renamed.`);
  }
  return kind === 'prefix' ? [...edits, ...namingDefaultPrefix(model, name, text)] : edits;
}

function isTaken(model: TestModel, symbol: TestSymbol, text: string): boolean {
  if (symbol.kind === 'define') return model.expanded.table.some(({ pattern }) => pattern.includes(`%{${text}}`));
  if (symbol.kind === 'variable') return clashesWithVariable(model, symbol, text);
  const isInOptions = model.checkSets.some(({ options }) =>
    Object.values(activePrefixes(options)).flat().includes(text),
  );
  const directive = new RegExp(String.raw`(?<![\w-])${text}(?:-(?:NEXT|SAME|EMPTY|NOT|DAG|LABEL|COUNT-\d+))?[:{]`);
  return isInOptions || directive.test(model.source.bytes);
}

/** Two variables may share a name if they are of one type and are never needed at the same time. */
function clashesWithVariable({ checkSets }: TestModel, { name, occurrences }: TestSymbol, text: string): boolean {
  const [first, last] = [occurrences[0]!.start, occurrences.at(-1)!.start];
  return checkSets.some((checkSet) => {
    const all = variablesIn(checkSet);
    const own = all.find((occurrence) => occurrence.name.text === name);
    return all.some((other) => {
      if (!own || other.name.text !== text) return false;
      const from = definitionSpans(other, checkSet)[0]?.start ?? other.name.span.start;
      return other.numeric !== own.numeric || (from <= last && other.name.span.start >= first);
    });
  });
}

function isInImplicitNot({ checkSets }: TestModel, name: string): boolean {
  const patterns = checkSets.flatMap(({ options }) => options.implicitCheckNot);
  return patterns.some((pattern) => pattern.includes('[[') && pattern.split(/[^\w$]/).includes(name));
}

/** The calls that relied on `CHECK` being the default must now name the prefix. */
function namingDefaultPrefix(model: TestModel, name: string, text: string): Edit[] {
  const unnamed = callsWithPrefix(model, name).filter(({ prefixes }) => prefixes.length === 0);
  if (unnamed.some(({ span }) => !/FileCheck[\w.-]*$/.test(model.source.textOf(span)))) {
    throw new UserError(`A substitution calls FileCheck with '${name}', so it cannot be renamed.`);
  }
  return [...new Set(unnamed.map(({ span }) => span.end))].map((end) => insertAt(end, ` --check-prefix=${text}`));
}
