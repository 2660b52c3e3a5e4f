// The two versions of a function in assembly, as programs to compare.
import type { Bytes } from '../../../text/bytes';
import { type CodeLine, NotShown } from '../difference';
import type { Block, Program } from '../program';
import { ONLY_SLOT } from './access';
import { Boundary, type Setting } from './boundary';
import { asOpaque, decode, HIDDEN, type Instruction, isDescribed, withoutComment } from './decode';
import { Machine } from './machine';
import type { Action, Target } from './target';

/** A label or an instruction. */
interface Statement {
  at: CodeLine;
  label?: Bytes;
  instruction?: Instruction;
  /** Numbers the load that a shuffle's comment hides. */
  hiddenLoad?: number;
}

interface Parsed {
  statements: Statement[];
  /** Directives and comments that a test may be about. */
  notes: CodeLine[];
  /** The directives that describe the frame, for unwinding. */
  unwinding: CodeLine[];
  /** How many things of each kind its patterns hide. */
  hidden: Map<string, number>;
}

/** With no label, comment or pattern, as most lines are. */
const PLAIN_INSTRUCTION = /^[a-z][\w.]* [\w ,%$()-]*$/;
const LABEL = /^("[^"]*"|[\w.$]+):$/;
const BLOCK_LABEL = /^\.?LBB\d+_\d+$/;
/** Marks a place for an exception table or the like, so it matters what lies on each side of it. */
const MARKER = /^\.Ltmp\d+$/;
const IGNORED_DIRECTIVE = /^\.(?:loh|loc|file)\b/;
const UNWINDING = /^\.(?:cfi|seh)_/;
const DATA = /^\.(?:byte|short|[hx]?word|long|quad|ins[nt]|[248]byte|zero|ascii|tlsdesccall|option|reloc)\b/;
const NOTED_COMMENT = /\b(?:encoding|fixup|sched):? .*/;
const HIDDEN_SLOT = /\{\{\[-0-9\]\+\}\}\(%[er](?:\{\{\[sb\]\}\}|[sb])p\)(?=.* (\d+)-byte (?:Folded )?(Spill|Reload))/;
const HIDDEN_OFFSET = /-?\{\{\[0-9\]\+\}\}(?=\(%[er]sp\))/;
const HIDDEN_CONSTANT = /\{\{\\\.\?LCPI\[0-9\]\+_\[0-9\]\+\}\}|\{\{\\\.LCPI\.\*\}\}/;
const CONTROL = new Set<Action | undefined>(['jump', 'branch', 'call', 'return', 'trap', 'exit']);
const NEVER_RETURNS = /^_*(?:abort|stack_chk_fail|Unwind_Resume|cxa_throw|assert_fail|exit)(?:@plt)?$/i;

export function readAssembly(before: CodeLine[], after: CodeLine[], setting: Setting): [Program, Program] {
  const [old, fresh] = [parse(before, setting.target), parse(after, setting.target)];
  // The nth pattern of a kind is taken to hide the same on both sides, which is as much as the test ever knew.
  for (const kind of new Set([...old.hidden.keys(), ...fresh.hidden.keys()]))
    if (old.hidden.get(kind) !== fresh.hidden.get(kind)) throw new NotShown('wildcard', firstPattern(after));
  const named = new Map<string, number>();
  let hasWideVectors = false;
  for (const { instruction } of old.statements.concat(fresh.statements)) {
    if (!instruction) continue;
    hasWideVectors ||= instruction.mnemonic[0] === setting.target.widePrefix;
    for (const { name, size } of instruction.registers) if (size > (named.get(name) ?? 0)) named.set(name, size);
  }
  const boundary = new Boundary(setting, named, hasWideVectors);
  const programs = [old, fresh].map(({ statements }, side): Program => {
    const entry = link(statements, setting.target, new Machine(setting.target, boundary, String(side)));
    return { entry, lineCount: statements.length, sizeOf: (location) => boundary.sizeOf(location), notes: [] };
  }) as [Program, Program];
  // Unwinding directives are not followed. They may differ only because the frame does.
  const isSameFrame = old.unwinding.length + fresh.unwinding.length === 0 || frameOf(old) === frameOf(fresh);
  programs[0].notes = isSameFrame ? [...old.notes, ...old.unwinding] : old.notes;
  programs[1].notes = isSameFrame ? [...fresh.notes, ...fresh.unwinding] : fresh.notes;
  return programs;
}

function firstPattern(lines: CodeLine[]): CodeLine | undefined {
  return lines.find(({ text }) => [HIDDEN_SLOT, HIDDEN_OFFSET, HIDDEN_CONSTANT].some((each) => each.test(text)));
}

function frameOf({ statements }: Parsed): string {
  const isOfFrame = ({ rule, operands, spillSize }: Instruction): boolean =>
    rule.action === 'push' || spillSize !== undefined || operands[0]?.registers[0]?.name === 'sp';
  return statements.flatMap(({ instruction, at }) => (instruction && isOfFrame(instruction) ? at.text : [])).join('\n');
}

function parse(lines: CodeLine[], target: Target): Parsed {
  const parsed: Parsed = { statements: [], notes: [], unwinding: [], hidden: new Map() };
  const { statements, notes, hidden } = parsed;
  const count = (kind: string): number => hidden.set(kind, (hidden.get(kind) ?? 0) + 1).get(kind)!;
  const spills = lines.filter(({ text }) => text.endsWith('Spill')).map(({ text }) => /(\d+)-byte/.exec(text)?.[1]);
  const rename = labelRenamer(lines, target);
  let [vectorType, isInline] = ['', false];
  for (const at of lines) {
    let text = rename(at.text);
    if (!isInline && !target.setsVectorType && PLAIN_INSTRUCTION.test(text)) {
      statements.push({ at, instruction: decode(text, target, '') });
      continue;
    }
    if (text.includes('{{') && !isDescribed(text)) {
      text = text
        .replace(HIDDEN_SLOT, (_, size: string) =>
          spills.indexOf(size) === spills.lastIndexOf(size) ? `${ONLY_SLOT}(%rsp)` : `${HIDDEN}s${count('slot')}(%rsp)`,
        )
        .replace(HIDDEN_OFFSET, () => `${HIDDEN}${count('offset')}`)
        .replace(HIDDEN_CONSTANT, () => `.LCPI${HIDDEN}${count('constant')}`)
        .replace('ret{{[l|q]}}', 'ret');
    }
    const code = isDescribed(text) ? text.replace('{{.*#+}}', '') : withoutComment(text, target);
    if (/\{\{|\[\[/.test(code)) throw new NotShown('wildcard', at);
    const note = code.length < text.length && NOTED_COMMENT.exec(text.slice(code.length))?.[0];
    if (note) notes.push({ ...at, text: note });
    const label = LABEL.exec(code)?.[1];
    if (code === '') isInline = /APP$|InlineAsm/.test(text) ? !/NO_APP|End/.test(text) : isInline;
    else if (label) {
      statements.push({ at, label });
      vectorType = '';
    } else if (code[0] === '.' && !DATA.test(code)) {
      if (!IGNORED_DIRECTIVE.test(code)) (UNWINDING.test(code) ? parsed.unwinding : notes).push({ ...at, text: code });
    } else {
      const instruction = decode(text, target, vectorType);
      const hiddenLoad = isDescribed(text) && text.includes('mem') ? count('load') : undefined;
      const isFollowed = ['jump', 'branch', 'return'].includes(instruction.rule.action ?? '');
      statements.push({ at, instruction: isInline && !isFollowed ? asOpaque(instruction) : instruction, hiddenLoad });
      const setter = target.setsVectorType?.exec(code);
      if (setter || isInline) vectorType = setter?.[1] ?? '';
    }
  }
  return parsed;
}

/** Markers are numbered in order. The label of a RISC-V `auipc` stands for the symbol that it names. */
function labelRenamer(lines: CodeLine[], target: Target): (text: Bytes) => Bytes {
  const names = new Map<Bytes, Bytes>();
  let markers = 0;
  lines.forEach(({ text }, index) => {
    const label = text[0] === '.' || text[0] === 'L' ? /^(\.?L(?:tmp|pcrel_hi)\d+):/.exec(text)?.[1] : undefined;
    const symbol = label && /^auipc \w+, (.*)/.exec(withoutComment(lines[index + 1]?.text ?? '', target))?.[1];
    if (label)
      names.set(
        label,
        symbol ? `.Lhi.${symbol.replace(/[^\w]/g, (sign) => `$${sign.charCodeAt(0)}`)}` : `.Ltmp${markers++}`,
      );
  });
  return (text) =>
    names.size > 0 ? text.replace(/\.?L(?:tmp|pcrel_hi)\d+\b/g, (name) => names.get(name) ?? `${name}.outside`) : text;
}

/** Returns the entry. Every instruction must be reached from it, and no path may run off the end. */
function link(statements: Statement[], target: Target, machine: Machine): Block {
  const labelled = new Map(statements.filter(({ label }) => label).map(({ label }) => [label!, emptyBlock()]));
  const entry = emptyBlock();
  const blocks = [entry];
  /** Undefined after a jump or a return. */
  let open: Block | undefined = entry;
  const continueIn = (block: Block): Block => {
    open?.next.push(block);
    blocks.push(block);
    return block;
  };
  const add = (block: Block, at: CodeLine, run: (machine: Machine) => void): unknown =>
    block.steps.push({ at, run: (trace) => run(machine.on(trace)) });
  if (statements[0]) add(entry, statements[0].at, (each) => each.start());

  for (const { at, label, instruction, hiddenLoad } of statements) {
    if (label) {
      if (!open && !BLOCK_LABEL.test(label)) continue;
      open = continueIn(labelled.get(label)!);
      if (MARKER.test(label)) open.steps.push({ at, run: (trace) => trace.observe('instruction', label, []) });
      continue;
    }
    const { rule, texts, registers, mnemonic, namesBlock } = instruction!;
    const block: Block = (open ??= continueIn(emptyBlock()));
    if (rule.action !== 'jump' && rule.action !== 'branch' && namesBlock) throw new NotShown('unsupported', at);
    if (!CONTROL.has(rule.action)) {
      block.steps.push({ at, run: (trace) => machine.on(trace).run(instruction!, hiddenLoad) });
      continue;
    }
    const symbol = registers.length > 0 && rule.action !== 'branch' ? undefined : texts.at(-1);
    const destination = (): Block => {
      if (labelled.has(symbol!)) return labelled.get(symbol!)!;
      if (BLOCK_LABEL.test(symbol ?? '')) throw new NotShown('uncovered', at);
      if (/^\d|^\.(?!L)|JTI\d/.test(symbol ?? '')) throw new NotShown('unsupported', at);
      const exit = emptyBlock();
      add(exit, at, (each) => each.tailCall(instruction!, symbol));
      return exit;
    };
    if (rule.action === 'branch') {
      const opposite = target.opposites[mnemonic];
      add(block, at, (each) => each.branch(opposite ?? mnemonic, instruction!));
      open = continueIn(emptyBlock());
      block.next.splice(opposite ? 1 : 0, 0, destination());
    } else if (rule.action === 'jump') block.next.push(destination());
    else if (rule.action === 'return') add(block, at, (each) => each.return(instruction!));
    else if (rule.action !== 'call') add(block, at, (each) => each.run(instruction!, hiddenLoad));
    else if (labelled.has(symbol!)) add(block, at, (each) => each.pushAddress(symbol!));
    else add(block, at, (each) => each.call(instruction!, symbol));
    if (rule.action === 'call' ? NEVER_RETURNS.test(symbol ?? '') : rule.action !== 'branch') open = undefined;
  }
  if (open) throw new NotShown('uncovered', statements.at(-1)?.at);
  const reached = new Set([entry]);
  for (const { next } of reached) for (const block of next) reached.add(block);
  const unreached = blocks.find((block) => !reached.has(block) && block.steps.length > 0);
  if (unreached) throw new NotShown('unsupported', unreached.steps[0]!.at);
  // A label that only data refers to, such as one of inline assembly, starts no block.
  if ([...reached].some(({ steps, next }) => steps.length + next.length === 0)) throw new NotShown('unsupported');
  return entry;
}

function emptyBlock(): Block {
  return { steps: [], next: [] };
}
