// A function of LLVM IR as a program to compare. All of an instruction's text but its operands is its operation, so
// flags, types, attributes and metadata must agree.
import type { Bytes } from '../../text/bytes';
import { captureName, withoutCaptures } from './names';
import { type CodeLine, NotShown } from './difference';
import type { Block, Program } from './program';
import { listFrom, type Signature, type Source } from './source';
import type { Trace } from './trace';
import { ANY_SIZE, sorted, type Value } from './values';

interface Instruction {
  at: CodeLine;
  result?: Bytes;
  text: Bytes;
}

const NAME = /(?<!label )%("[^"]*"|[\w.$-]+)/g;
const TARGET = /label %("[^"]*"|[\w.$-]+)/g;
const LABEL = /^("[^"]*"|[\w.$-]+):$/;
const INCOMING = /\[ ((?:[^[\]]|\[[^\]]*\])*?), %("[^"]*"|[\w.$-]+) \],? ?/g;
const CONTINUATION = /^(?:to label|cleanup$|catch |filter |\]|i\d+ -?\w+, label )/;
const TERMINATOR = /^(?:ret|br|switch|invoke|unreachable|resume)\b/;
const UNSUPPORTED = /^(?:indirectbr|callbr|catch(?:switch|ret|pad)|cleanup(?:ret|pad))\b|blockaddress/;
const PURE =
  /^(?:f?(?:add|sub|mul)|f(?:div|rem|neg)|shl|[la]shr|and|x?or|[if]cmp|select|getelementptr|trunc|[zs]ext|fp(?:trunc|ext|to[su]i)|[su]itofp|ptrto(?:int|addr)|inttoptr|(?:bit|addrspace)cast|(?:extract|insert)(?:element|value)|shufflevector) /;
const PURE_CALL =
  /^(?:tail )?call [^@]*@llvm\.(?:[su](?:min|max)|abs|ct(?:pop|[lt]z)|bswap|bitreverse|fsh[lr]|[su](?:add|sub|mul)\.(?:sat|with\.overflow)|[su]cmp|fabs|copysign|sqrt|fma|fmuladd|(?:min|max)(?:num|imum)|floor|ceil|trunc|round|vector\.reduce)\./;
const TRAPPING = /^[su](?:div|rem) /;
const PLAIN_LOAD = /^load (?!volatile|atomic)/;
/** Up to the two operands that can be exchanged, if each is one word. */
const COMMUTATIVE = /^(?:f?add|f?mul|and|x?or|[if]cmp) .*? (?=([^\s,]+), ([^\s,]+)(?:$|, !))/;
const COMMUTATIVE_CALL =
  /@llvm\.(?:[su](?:min|max)|[su](?:add|mul)\.\w+|fma|fmuladd|(?:min|max)(?:num|imum))\.[\w.]+\(((?:<[^>]*>|\w+) )(%), \1(%)/;
const PREDICATE = /^([if]cmp (?:\w+ )*?[suo])([gl])([te] )/;

export function readLlvm(lines: CodeLine[], source: Source, signature: Signature | undefined): Program {
  const texts = withoutCaptures(lines, false).map((text) => text.replace(/ ?;[^"]*$/, ''));
  const hidden = texts.findIndex((text, index) => index > 0 && text.includes('{{'));
  if (hidden >= 0) throw new NotShown('wildcard', lines[hidden]);
  const isType = (name: Bytes): boolean => !defined.has(captureName(name)) && source.isType(name);
  const defined = new Set<Bytes>();
  const define = (name: Bytes, at: CodeLine): Bytes => {
    if (defined.has(captureName(name))) throw new NotShown('wildcard', at);
    defined.add(captureName(name));
    return captureName(name);
  };

  // Without its parameters in the checks, an argument is known only by the name of its capture.
  const parameters = new Map<Bytes, string>();
  const opening = texts[0]!.indexOf('(', texts[0]!.indexOf('@'));
  const listed = opening < 0 ? [] : listFrom(texts[0]!, opening + 1).items;
  const names = listed.length > 0 ? listed.map((item) => /%(\S+)$/.exec(item)?.[1]) : namesOf(signature);
  names.forEach((name, index) => name && parameters.set(define(name, lines[0]!), `argument ${index}`));
  const header = texts[0]!.replace(NAME, (whole, name: Bytes) => (parameters.has(captureName(name)) ? '%' : whole));

  const blocks: { label?: Bytes; instructions: Instruction[] }[] = [{ instructions: [] }];
  texts.forEach((text, index) => {
    const at = lines[index]!;
    const { instructions } = blocks.at(-1)!;
    const label = LABEL.exec(text)?.[1];
    const [, result, rest] = /^(?:%("[^"]*"|[\w.$-]+) = )?(.*)$/.exec(text)!;
    if (index === 0 || text === '' || text === '}') return;
    if (label && blocks.length === 1 && instructions.length === 0) blocks[0]!.label = define(label, at);
    else if (label) blocks.push({ label: define(label, at), instructions: [] });
    else if (CONTINUATION.test(text) && instructions.length > 0) instructions.at(-1)!.text += ` ${text}`;
    else instructions.push({ at, result: result && define(result, at), text: rest! });
  });

  /** An operation, with `%` for each value that it names. */
  const split = (text: Bytes, at: CodeLine): { key: string; operands: (trace: Trace) => Value[] } => {
    const used: Bytes[] = [];
    const key = text.replace(NAME, (whole, name: Bytes) => {
      if (isType(name)) return `%type ${captureName(name)}`;
      if (!defined.has(captureName(name))) throw new NotShown('wildcard', at);
      used.push(parameters.get(captureName(name)) ?? `%${captureName(name)}`);
      return '%';
    });
    return { key, operands: (trace) => used.map((name) => valueOf(trace, name)) };
  };

  const made = new Map(blocks.map(({ label }): [Bytes | undefined, Block] => [label, { steps: [], next: [] }]));
  const entry = made.get(blocks[0]!.label)!;
  for (const { label, instructions } of blocks) {
    const block = made.get(label)!;
    const last = instructions.at(-1);
    if (!last || !TERMINATOR.test(last.text)) throw new NotShown('uncovered', last?.at ?? lines.at(-1));
    const phis: { at: CodeLine; result: Bytes; key: string; incoming: Map<Block, ReturnType<typeof split>> }[] = [];
    for (const { at, result, text } of instructions) {
      if (UNSUPPORTED.test(text) || (TERMINATOR.test(text) && at !== last.at)) throw new NotShown('unsupported', at);
      if (text.startsWith('phi ')) {
        if (block.steps.length > 0) throw new NotShown('unsupported', at);
        // An entry block without a name has no label to find.
        const incoming = [...text.matchAll(INCOMING)].map(
          ([, value, from]) => [made.get(captureName(from!)) ?? entry, split(value!, at)] as const,
        );
        phis.push({ at, result: result!, key: text.replace(INCOMING, '').trimEnd(), incoming: new Map(incoming) });
        continue;
      }
      for (const [, name] of text.matchAll(TARGET)) {
        if (!made.has(captureName(name!))) throw new NotShown('uncovered', at);
        block.next.push(made.get(captureName(name!))!);
      }
      const { key, operands } = split(text.replace(TARGET, 'label'), at);
      const operate = operationOf(key);
      block.steps.push({
        at,
        run(trace) {
          const value = operate(trace, operands(trace));
          if (result) trace.set(`%${result}`, value!);
        },
      });
    }
    block.enter = (trace, from) => {
      const values = phis.map(({ at, key, incoming }) => {
        trace.at = at;
        const value = incoming.get(from!);
        if (!value) throw new NotShown('uncovered', at);
        return trace.compute(`${key} ${value.key}`, value.operands(trace));
      });
      phis.forEach(({ result }, index) => trace.set(`%${result}`, values[index]!));
    };
  }
  const reached = new Set([entry]);
  for (const { next } of reached) for (const block of next) reached.add(block);
  // What cannot be reached must be written as before.
  const dead = [...made.values()].flatMap((block) => (reached.has(block) ? [] : block.steps.map(({ at }) => at)));
  return { entry, lineCount: lines.length, notes: [{ ...lines[0]!, text: header }, ...dead] };
}

/** Parameters without a name are numbered from 0. */
function namesOf(signature: Signature | undefined): Bytes[] {
  let unnamed = 0;
  return (signature?.parameters ?? []).map((parameter) => {
    const name = /\s%([\w.$-]+)$/.exec(parameter)?.[1];
    return name && !/^\d+$/.test(name) ? name : String(unnamed++);
  });
}

function valueOf(trace: Trace, name: string): Value {
  if (name[0] === '%' && !trace.state.has(name)) throw new NotShown('unsupported', trace.at);
  return trace.get(name);
}

function operationOf(key: string): (trace: Trace, operands: Value[]) => Value | undefined {
  if (key === 'br label') return () => undefined;
  if (/^(?:ret|br|switch|unreachable)\b/.test(key))
    return (trace, operands) => void trace.observe(/^[bs]/.test(key) ? 'branch' : 'return', key, operands);
  if (TRAPPING.test(key)) return (trace, operands) => trace.compute(key, [...operands, trace.order]);
  if (PLAIN_LOAD.test(key))
    return (trace, operands) =>
      trace.load(key, { base: trace.values.of('address', operands), offset: 0, size: ANY_SIZE });
  if (!PURE.test(key) && !PURE_CALL.test(key)) {
    const kind = key.startsWith('store ') ? 'store' : /^(?:\w+ )?(?:call|invoke) /.test(key) ? 'call' : 'instruction';
    return (trace, operands) => trace.perform(kind, key, operands);
  }
  if (COMMUTATIVE_CALL.test(key))
    return (trace, operands) => trace.compute(key, [...sorted(operands.slice(0, 2)), ...operands.slice(2)]);
  const [head, one, other] = COMMUTATIVE.exec(key) ?? [];
  if (!head || (one !== '%' && other !== '%') || head.includes('%'))
    return (trace, operands) => trace.compute(key, operands);

  const tail = key.slice(`${head}${one}, ${other}`.length);
  const mirror = head.replace(PREDICATE, (_, start, side, end) => `${start}${side === 'g' ? 'l' : 'g'}${end}`);
  const exchanged = `${mirror}${other}, ${one}${tail}`;
  return (trace, operands) => {
    const isExchanged = one === other ? operands[0]!.id > operands[1]!.id : one !== '%';
    return isExchanged ? trace.compute(exchanged, operands.toReversed()) : trace.compute(key, operands);
  };
}
