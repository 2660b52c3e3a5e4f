// A function of MLIR as a program to compare. Regions and blocks must be laid out alike, so it is read as one run of
// lines: an operation that is not known to be pure, a label, and each end of a region are effects, in order.
import type { Bytes } from '../../text/bytes';
import { withoutCaptures } from './names';
import { type CodeLine, NotShown } from './difference';
import type { Program, Step } from './program';
import { sorted } from './values';

const NAME = /%[\w.$-]+/g;
const RESULTS = /^((?:%[\w.$-]+(?::\d+)?(?:, )?)+) = (.*)$/;
const TRAPPING = /^(?:(?:arith|index)\.\w*(?:div|rem)[su]i?|llvm\.[su](?:div|rem)|tensor\.extract|affine\.apply) /;
const PURE =
  /^(?:(?:arith|math|index|complex)\.\w+|vector\.(?:broadcast|extract|insert|shape_cast|shuffle|splat|transpose|fma|bitcast)|llvm\.(?:f?add|f?sub|f?mul|and|x?or|shl|[la]shr|[if]cmp|select|[zs]ext|trunc|bitcast|getelementptr|(?:extract|insert)(?:value|element)|mlir\.(?:constant|zero|poison)))[ (]/;
const COMMUTATIVE =
  /^(?:arith\.(?:(?:add|mul)[if]|(?:and|x?or)i|(?:min|max)\w+|cmpi (?:eq|ne),)|llvm\.(?:f?add|f?mul|and|x?or)|index\.(?:add|mul)) %, % /;
/** Holds the effect that began the block which is being read. Nothing moves from one block to another. */
const BLOCK = 'block';

export function readMlir(lines: CodeLine[]): Program {
  const texts = withoutCaptures(lines, true);
  const labels = texts.flatMap((text) => /^\^[\w.$-]+/.exec(text) ?? []);
  /** The location of each name, for each region that is open. */
  const scopes = [new Map<Bytes, string>()];
  let count = 0;
  const define = (name: Bytes): string => scopes.at(-1)!.set(name, `%${count++}`).get(name)!;
  const steps: Step[] = [];
  texts.forEach((text, index) => {
    const at = lines[index]!;
    if (text.includes('{{')) throw new NotShown('wildcard', at);
    if (text === '') return;
    if (index > 0 && scopes.length === 1) throw new NotShown('uncovered', at);
    if (text[0] === '}') scopes.pop();
    const [, results = '', rest = text] = RESULTS.exec(text) ?? [];
    const opens = /\{$/.test(text);
    const isStructure = opens || text[0] === '}' || text[0] === '^';
    const operands: string[] = [];
    const bound: Bytes[] = [];
    const key = rest
      .replace(NAME, (name) => {
        const location = scopes.findLast((scope) => scope.has(name))?.get(name);
        if (!location && !isStructure) throw new NotShown('wildcard', at);
        // The arguments of a block or a region are the names on its first line that are new.
        if (location && text[0] !== '^') operands.push(location);
        else bound.push(name);
        return location && text[0] !== '^' ? '%' : '%new';
      })
      .replace(/\^[\w.$-]+/g, (label) =>
        labels.indexOf(label) === labels.lastIndexOf(label) ? `^${labels.indexOf(label)}` : label,
      );
    const defined = (results.match(NAME) ?? []).map(define);
    if (opens) scopes.push(new Map());
    defined.push(...bound.map(define));
    const operation = `${results.replace(NAME, '%')} = ${key}`;
    const isPure = !isStructure && (PURE.test(key) || TRAPPING.test(key));
    const kind = /^(?:\w+\.)?return\b/.test(key)
      ? 'return'
      : /^\w+\.\w*store /.test(key)
        ? 'store'
        : /^(?:\w+\.)?call /.test(key)
          ? 'call'
          : 'instruction';
    steps.push({
      at,
      run(trace) {
        const inputs = operands.map((location) => trace.get(location));
        const place = TRAPPING.test(key) ? trace.order : trace.get(BLOCK);
        const value = isPure
          ? trace.compute(operation, [...(COMMUTATIVE.test(key) ? sorted(inputs) : inputs), place])
          : trace.perform(kind, operation, inputs);
        if (isStructure) trace.set(BLOCK, value);
        defined.forEach((location, position) => trace.set(location, trace.values.of(`result ${position}`, [value])));
      },
    });
  });
  // Checks often stop at the function's last operation, and leave out its brace.
  const isWhole =
    scopes.length === 1
      ? texts.at(-1)![0] === '}'
      : scopes.length === 2 && !labels.length && /^(?:\w+\.)?return\b/.test(texts.at(-1)!);
  if (!isWhole) throw new NotShown('uncovered', lines.at(-1));
  return { entry: { steps, next: [] }, lineCount: lines.length, notes: [] };
}
