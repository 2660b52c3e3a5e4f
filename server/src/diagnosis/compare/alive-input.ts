// A function of LLVM IR as a module of its own, made from its checks, for alive-tv to read.
import type { Bytes } from '../../text/bytes';
import { captureName, withoutCaptures } from './names';
import { type CodeLine, NotShown } from './difference';
import type { Source } from './source';

const LOCAL = /%([\w.$-]+)|^([\w.$-]+)(?=:)/g;
/** What a body may refer to. The attributes of a declaration are in a group of the input. */
const GLOBAL = /^(?:declare|target|attributes|%\S+ = type|@\S+ =) .*/gm;

/** Undefined if the checks have patterns, attribute groups or metadata, whose meaning a module needs spelled out. */
export function moduleOf(name: Bytes, lines: CodeLine[], source: Source): Bytes | undefined {
  let texts: Bytes[];
  try {
    texts = withoutCaptures(lines, false).filter((text) => text !== '}');
  } catch (error) {
    if (error instanceof NotShown) return undefined;
    throw error;
  }
  const signature = source.signatureOf(name);
  const [label, ...body] = texts;
  if (!signature || !/@/.test(label!) || body.some((text) => /\{\{|!|#\d/.test(text))) return undefined;
  const isWhole = /^define .*\{$/.test(label!) && !/\{\{|[!#]/.test(label!);
  const header = isWhole ? label! : `define ${signature.result} @${name}(${signature.parameters.join(', ')}) {`;
  const renamed = [header, ...body].map((text) =>
    text.replace(LOCAL, (whole, value?: Bytes, block?: Bytes) =>
      block ? captureName(block) : source.typeOf(whole) ? whole : `%${captureName(value!)}`,
    ),
  );
  return [...(source.text.match(GLOBAL) ?? []), ...renamed, '}', ''].join('\n');
}
