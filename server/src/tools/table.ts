// What is known of the programs that tests run. Rules and the runner ask here, and name no tool themselves.
import path from 'node:path';
import { type Arguments, readArguments } from './arguments';

export interface Tool {
  /** Its names, without folder or version. Those with a `%` are the usual substitutions for it. */
  names: RegExp;
  /** What it writes unless an option says otherwise, with `-` for standard output. Undefined means not known. */
  writes?(args: Arguments): string[] | undefined;
  /** The option that names its output. */
  outputOption?: RegExp;
  /** Matches every argument with which it may write more than `writes` says. Without it, any argument may. */
  mayWriteMore?: RegExp;
  /** Options whose value may be the next argument. */
  takesValue?: RegExp;
  /** The flag with which it checks `expected-*` comments. */
  verifyFlag?: string;
  /** Set where errors and warnings go to standard error, and are no part of the output. */
  diagnosesToStderr?: boolean;
  /** Whether its diagnostics quote the line of source that they are about. */
  quotesSource?(args: Arguments): boolean;
  /** Options that exist, or print anything, only in a build with assertions. */
  needsAsserts?: RegExp;
  /** Whether its output has the comments of its input. */
  keepsComments?(args: Arguments): boolean;
  /** Whether it copies its whole source into the debug information of its output. */
  embedsSource?(args: Arguments): boolean;
  /** Set where its output has the source that is embedded in its input. */
  keepsEmbeddedSource?: boolean;
  /** The triple or architecture that the arguments name, if it then needs that target's back end. */
  backEndTarget?(args: Arguments): string | undefined;
  /** For an everyday command: whether it prints, passes text on, compares two files, or changes files or the shell. */
  role?: 'print' | 'filter' | 'compare' | 'change';
}

export interface Output {
  /** As the command spells it, or `-` for standard output. */
  file: string;
  /** Set where no argument names it, and the tool makes up the name. */
  isDefault: boolean;
}

const NOTHING = /(?!)/;
const oneOf = (list: string): RegExp => new RegExp(`^(?:${list.trim().split(/\s+/).join('|')})$`);
const toStdout = (): string[] => ['-'];
const withSuffix = (file: string, old: RegExp, suffix: string): string => file.replace(old, '') + suffix;
const ANY_SUFFIX = /\.[^./\\]*$/;

/** LLVM's tools have thousands of options. Those that write a file have one of these words in them. */
const NAMES_A_FILE =
  /file(?!type|-header)|(?<!disable-|lay)out(?!lin|er)|dump|dot|dir(?!ect)|trace|save|temps|path|prefix|dwo|gcov|cover|repro|cache|index|summary|record|report|export|log\b|view|plugin|load-|-load|split-dwarf|stack-usage|snapshot|print-changed|graph|write|bisect|interactive|test-notes|stats/i;

const LLVM = {
  outputOption: /^--?o$/,
  mayWriteMore: NAMES_A_FILE,
  takesValue: oneOf(
    String.raw`--?(?:o|x|p|I|m?triple|m?arch|mcpu|mattr|passes|run-pass|(?:start|stop)-(?:before|after)|filetype|target-abi|relocation-model|code-model|float-abi|debug-only)`,
  ),
  diagnosesToStderr: true,
};
const LLVM_DEBUGGING = /^--?(?:debug|debug-only(?:=.*)?|stats)$/;

const llvmTarget = (args: Arguments): string | undefined =>
  args.valueOf(/^--?m?arch$/) ?? args.valueOf(/^--?m?triple$/);

const CLANG = {
  outputOption: /^(?:-o|--output)$/,
  takesValue: oneOf(String.raw`-[oxIDULF] --?(?:target|sysroot|output) -(?:aux-)?triple -target-[\w-]+ -X\w+ -mllvm
    -arch -include(?:-pch)? -i(?:system|sysroot|quote|macros) -internal-[\w-]+ -resource-dir -main-file-name -M[FTQ]
    -mrelocation-model -mfloat-abi -pic-level -ferror-limit -stack-protector -analyzer-(?:checker|config)`),
  mayWriteMore: new RegExp(
    `${NAMES_A_FILE.source}|^-M|^-W[lpa],|^-X(?:linker|assembler|preprocessor)|module|pch|serialize|analyze|migrate|rewrite|offload|cuda|hip|openmp-targets|fixit|interface-stubs|extract-api|symbol-graph`,
    'i',
  ),
  verifyFlag: '-verify',
  quotesSource: (args: Arguments) => !args.has(/^-(?:fno-caret-diagnostics|verify(?:=.*)?|###)$/),
  diagnosesToStderr: true,
  keepsComments: (args: Arguments) => args.has(/^-E$/) && args.has(/^-(?:CC?|frewrite-includes)$/),
  embedsSource: (args: Arguments) => args.last(/^-g(?:no-)?embed-source$/) === '-gembed-source',
  backEndTarget(args: Arguments) {
    const makesCode = args.has(/^-(?:S|c|emit-obj|emit-codegen-only)$/);
    const stopsEarlier = args.has(/^-(?:###|E|fsyntax-only|emit-(?:llvm.*|[a-z]*ir|ast)|flto.*|ccc-print-\w+)$/);
    return makesCode && !stopsEarlier ? args.valueOf(/^(?:--?target|-triple)$/) : undefined;
  },
};

/** Clang's and Flang's front ends put their output beside the input. */
const FRONT_END: Tool = {
  ...CLANG,
  names: oneOf(String.raw`%clang_(?:cg_)?cc1 %clang_analyze_cc1 %flang_fc1`),
  writes(args) {
    const action = args.last(/^-(?:S|E|emit-[\w-]+|fsyntax-only|analyze|ast-[\w-]+)$/) ?? '-fsyntax-only';
    if (/^-(?:fsyntax-only|emit-(?:llvm|codegen)-only)$/.test(action)) return [];
    if (/^-(?:E|ast-.*)$/.test(action)) return ['-'];
    const suffix = { '-S': '.s', '-emit-llvm': '.ll', '-emit-llvm-bc': '.bc', '-emit-obj': '.o' }[action];
    return suffix ? besideInput(args, ANY_SUFFIX, suffix) : undefined;
  },
};

function besideInput({ inputs }: Arguments, old: RegExp, suffix: string): string[] | undefined {
  if (inputs?.length === 0) return ['-'];
  return inputs?.map((input) => (input === '-' ? input : withSuffix(input, old, suffix)));
}

const lastInput = ({ inputs }: Arguments): string[] | undefined => inputs?.slice(-1);
const UTILITY = { mayWriteMore: NOTHING, writes: toStdout };
const always = (): boolean => true;

const TOOLS: Tool[] = [
  {
    ...LLVM,
    names: /^opt$/,
    keepsEmbeddedSource: true,
    needsAsserts: LLVM_DEBUGGING,
    writes: (args) => (args.has(/^--?disable-output$/) ? [] : ['-']),
  },
  {
    ...LLVM,
    names: oneOf('llc %llc_dwarf'),
    keepsEmbeddedSource: true,
    backEndTarget: llvmTarget,
    needsAsserts: LLVM_DEBUGGING,
    writes(args) {
      const type = args.valueOf(/^--?filetype$/);
      return type === 'null' ? ['-'] : besideInput(args, /\.(?:ll|bc)$/, type === 'obj' ? '.o' : '.s');
    },
  },
  {
    ...LLVM,
    names: /^llvm-as$/,
    writes: (args) => (args.has(/^--?disable-output$/) ? [] : besideInput(args, /\.ll$/, '.bc')),
  },
  {
    ...LLVM,
    names: /^llvm-dis$/,
    keepsEmbeddedSource: true,
    writes: (args) => (args.has(/^--?disable-output$/) ? [] : besideInput(args, /\.bc$/, '.ll')),
  },
  {
    ...LLVM,
    names: oneOf('llvm-mc llvm-mca llvm-link llvm-extract'),
    backEndTarget: llvmTarget,
    keepsComments: (args) => args.has(/^--?preserve-comments$/),
    needsAsserts: LLVM_DEBUGGING,
    writes: toStdout,
  },
  { ...LLVM, names: oneOf('yaml2obj obj2yaml'), writes: toStdout },
  { ...LLVM, names: /^llvm-dwarfdump$/, diagnosesToStderr: false, keepsEmbeddedSource: true, writes: toStdout },
  { ...LLVM, names: oneOf('(?:llvm|clang|mlir)-tblgen'), mayWriteMore: /^-d|file|write/, writes: toStdout },
  {
    names: oneOf('llvm-(?:objdump|readobj|readelf|nm|size|strings|cxxfilt|bcanalyzer|undname|diff)'),
    mayWriteMore: /offloading|debuginfod|build-id/,
    diagnosesToStderr: true,
    writes: toStdout,
  },
  {
    ...LLVM,
    names: oneOf('mlir-opt mlir-translate'),
    mayWriteMore: new RegExp(`(?<!split-input-)(?:${NAMES_A_FILE.source})`, 'i'),
    verifyFlag: '-verify-diagnostics',
    needsAsserts: /^--?(?:debug|debug-only(?:=.*)?)$/,
    writes: toStdout,
  },
  // Projects that are built on MLIR name their drivers after its own.
  {
    names: /^(?!wasm-|spirv-|llvm-)[a-z][\w-]*-(?:opt|translate)$/,
    outputOption: LLVM.outputOption,
    verifyFlag: '-verify-diagnostics',
    diagnosesToStderr: true,
    writes: toStdout,
  },
  FRONT_END,
  {
    ...CLANG,
    names: oneOf(String.raw`clang clang\+\+ %clang %clangxx flang flang-new %flang gcc g\+\+ cc c\+\+`),
    writes(args) {
      if (args.has(/^(?:-###|-fsyntax-only|-fdriver-only|-ccc-print-\w+)$/)) return [];
      if (args.has(/^(?:-E|-MM?|--?(?:help|version|print-.*|dump\w+))$/)) return ['-'];
      const { inputs } = args;
      if (!inputs?.length || args.has(/^(?:-cc1\w+|--analyze|--precompile|-emit-(?!llvm$).*|--driver-mode=.*)$/))
        return undefined;
      if (!args.has(/^-[cS]$/)) return ['a.out'];
      const suffixes = args.has(/^-emit-llvm$/) ? ['.bc', '.ll'] : ['.o', '.s'];
      return inputs.map((input) => withSuffix(path.basename(input), ANY_SUFFIX, suffixes[Number(args.has(/^-S$/))]!));
    },
  },
  {
    names: oneOf(String.raw`ld\.lld wasm-ld %lld`),
    outputOption: CLANG.outputOption,
    diagnosesToStderr: true,
    writes: (args) => (args.has(/^--?(?:help|version|[vV])$/) ? ['-'] : ['a.out']),
  },
  {
    names: /^llvm-objcopy$/,
    takesValue: /^-[OIBjRNKLGW]$|^--(?:[\w-]+-(?:section|symbols?|sym|target|flags)|add-[\w-]+)$/,
    diagnosesToStderr: true,
    writes: lastInput,
  },
  { names: /^llvm-strip$/, outputOption: CLANG.outputOption, takesValue: /^-[oRNK]$/, writes: lastInput },
  { names: /^clang-format$/, keepsComments: always, writes: (args) => (args.has(/^-i$/) ? args.inputs : ['-']) },
  { names: oneOf('FileCheck filecheck count'), mayWriteMore: /output-file/, writes: () => [] },
  { ...UTILITY, role: 'print', names: oneOf('echo printf true false : ls test which sleep basename dirname pwd') },
  {
    ...UTILITY,
    role: 'filter',
    names: oneOf('cat head tail'),
    takesValue: /^-[nc]$/,
    keepsComments: (args) => !args.has(/^-[nc\d]/),
  },
  { ...UTILITY, role: 'filter', names: oneOf('[ef]?grep wc tr cut od') },
  {
    ...UTILITY,
    role: 'filter',
    names: /^sort$/,
    outputOption: CLANG.outputOption,
    mayWriteMore: /^-\w+o/,
    keepsComments: always,
  },
  {
    ...UTILITY,
    role: 'filter',
    names: /^tee$/,
    keepsComments: always,
    writes: ({ inputs }) => inputs && ['-', ...inputs],
  },
  {
    role: 'filter',
    names: /^sed$/,
    // A script that only replaces words leaves the comments.
    keepsComments: (args) =>
      !args.has(/^-\w*[nf]/) && args.inputs!.every((word) => /^s\/[\w ]+\/[\w ]*\/g?$|^\/.*\w\.\w+$/.test(word)),
    writes: (args) => (args.has(/^(?:-\w*i|--in-place)/) ? lastInput(args) : ['-']),
  },
  { ...UTILITY, role: 'compare', names: oneOf('diff cmp'), takesValue: /^-[IUn]$/ },
  { ...UTILITY, role: 'change', names: oneOf('touch mkdir'), takesValue: /^-[mtrd]$/, writes: ({ inputs }) => inputs },
  {
    role: 'change',
    names: oneOf('cp mv ln split-file'),
    keepsComments: always,
    writes: (args) => (args.inputs?.length === 1 || args.has(/^-t$/) ? undefined : lastInput(args)),
  },
  { role: 'change', names: oneOf('rm rmdir chmod chown kill killall ulimit umask cd pushd popd export') },
];

const known = new Map<string, Tool | undefined>();
const MAX_KNOWN = 1000;

/** `program` may have a folder, a version and `.exe`. */
export function toolFor(program: string, args: readonly string[]): Tool | undefined {
  if (!known.has(program)) {
    if (known.size >= MAX_KNOWN) known.clear();
    const name = program.replace(/^.*[/\\]/, '').replace(/(?:-\d[\d.]*)?(?:\.exe)?$/i, '');
    known.set(
      program,
      TOOLS.find(({ names }) => names.test(name)),
    );
  }
  const tool = known.get(program);
  return tool?.verifyFlag === CLANG.verifyFlag && /^-[cf]c1$/.test(args[0] ?? '') ? FRONT_END : tool;
}

export function argumentsFor(tool: Tool, words: readonly string[]): Arguments {
  return readArguments(words, tool.takesValue, tool.role !== undefined);
}

/** The argument, if any, that works only in a build with assertions. Any program that is built on LLVM has some. */
export function indexOfAssertsOption(program: string, words: readonly string[]): number {
  const tool = toolFor(program, words);
  if (tool?.role) return -1;
  const own = tool?.needsAsserts ?? /^--?debug-only(?:=|$)/;
  return words.findIndex((word, index) => {
    const passedOn = /^--?mllvm$/.test(words[index - 1] ?? '') ? word : /-mllvm[=:,](.*)/.exec(word)?.[1];
    return passedOn === undefined ? own.test(word) : LLVM_DEBUGGING.test(passedOn);
  });
}

/** Where a command's main output goes, leaving out the shell's redirects. Undefined means not known. */
export function outputsOf(program: string, words: readonly string[]): Output[] | undefined {
  const tool = toolFor(program, words);
  if (!tool?.writes || words.some((word) => word.startsWith('@'))) return undefined;
  const args = argumentsFor(tool, words);
  const named = tool.outputOption && args.valueOf(tool.outputOption);
  if (named) return [{ file: named, isDefault: false }];
  // Clang and the linkers also take `-oFILE`.
  if (tool.outputOption && args.has(tool.outputOption === CLANG.outputOption ? /^-o(?!bj|pt|paque)./ : /^-o[-/]/))
    return undefined;
  return tool.writes(args)?.map((file) => ({ file, isDefault: !words.includes(file) }));
}

/**
 * Every file that a command writes, leaving out standard output, /dev/null and the shell's redirects.
 * Undefined means that it may write others too. `args` does not have the program's name.
 */
export function filesWrittenBy(program: string, args: readonly string[]): string[] | undefined {
  const tool = toolFor(program, args);
  const more = tool?.mayWriteMore;
  // A path is an input, or the value of an option that is looked at itself.
  const withoutPath = (word: string): string => word.replace(/(?:^|(?<==))(?:[A-Za-z]:)?[/\\].*/, '');
  if (!more || args.some((word) => more.test(withoutPath(word)))) return undefined;
  return outputsOf(program, args)?.flatMap(({ file }) => (file === '-' || file === '/dev/null' ? [] : file));
}

const BASH_ONLY: [names: RegExp, lack: string, advice: string][] = [
  [/^\{$/, "'{ }' groups", "Let each command append to a file, or use sh -c '...'."],
  [/^(?:for|while|until|select)$/, 'loops', "Write the commands out, or use sh -c '...'."],
  [/^(?:if|case|\[\[)$/, "'$'", "Use %if for a feature, or && and ||, or sh -c '...'."],
  [/^unset$/, "'unset'", "Put 'env -u NAME' before each command."],
  [/^(?:source|\.)$/, "'$'", "Use sh -c '...' for the script and the commands that need it."],
  [/^cd -$/, "'cd -'", 'Use pushd and popd, or name the folder.'],
  [/^(?:set|shopt|alias|eval|exec|exit|trap|read|declare|local|function|wait)$/, "'$'", "Use sh -c '...'."],
];

/** For a command that bash has and lit's internal shell lacks, such as `for` or `cd -`: says so, and what to do. */
export function bashOnlyAdvice(command: string): string | undefined {
  const [, lack, advice] = BASH_ONLY.find(([names]) => names.test(command)) ?? [];
  return lack && `lit's shell has no ${lack.replace('$', command)}. ${advice}`;
}
