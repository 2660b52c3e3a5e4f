// What a script asks of a shell, and for each such feature a few scripts that show how a shell behaves.
import path from 'node:path';
import type { ShellInput, ShellWord, UnverifiedLit } from '../../suite/bridge-protocol';

/** The files that each probe starts with. `%tool` is server/python/probe_tool.py. */
export const PROBE_FILES = {
  'a.txt': 'one\ntwo\n',
  'b.txt': 'one\nTWO \n',
  '.c.txt': '',
  'sub/d.txt': 'one\ntwo\n',
};

/**
 * Each string is one test, with a RUN line for each of its lines. All pass in our shell: one that fails there would be
 * confirmed in any case.
 */
const BUILTINS: Record<string, string[]> = {
  ':': [': a b\n: > made'],
  cat: ['cat a.txt b.txt > both\ncat -v a.txt | %tool\n! cat missing\n%tool'],
  cd: ['cd sub\n%tool > made'],
  diff: ['diff a.txt sub/d.txt\ndiff - a.txt < a.txt\n! diff a.txt b.txt\n%tool'],
  echo: [`echo a  "b  c" > made\necho -n d >> made\necho -e 'e\\tf' >> made\necho\necho a | %tool`],
  env: ['env A=1 B= %tool\nenv -u LLVM_DISABLE_CRASH_REPORT %tool\n%tool'],
  export: ['export A=1\n%tool'],
  mkdir: ['mkdir made\nmkdir -p made/a/b sub\n! mkdir missing/a'],
  popd: ['pushd sub\npopd\n%tool'],
  pushd: ['pushd sub\n%tool'],
  rm: ['rm a.txt\nrm -f missing\nrm -rf sub\n! rm missing'],
  umask: ['umask 077\n%tool'],
  not: ['not %tool exit=1\nnot %tool exit=2 | not %tool exit=255\nnot not %tool'],
  '!': ['! %tool exit=1\n! %tool exit=2\n! %tool crash'],
};

/** The feature of a suite in which only the last command of a pipeline counts. */
export const NO_PIPEFAIL = 'no pipefail';

/** An `env` with no command. Some releases end the pipeline there. */
const BARE_ENV = 'bare env';

export const PROBES: Record<string, string[]> = {
  ...BUILTINS,
  commands: ['%tool a -b --c=d,e f/g.h @a.txt %%j k+l:m é /dev/null', `%tool 'a  b' "c  d" ''`],
  [BARE_ENV]: ['env -i A=1 | %tool\nenv -i A=1 > made\nnot env -i A=1 | %tool || %tool failed'],
  '|': ['%tool a | %tool b | %tool c'],
  [NO_PIPEFAIL]: ['%tool exit=1 | %tool'],
  '&&': ['%tool a && %tool b'],
  '||': ['%tool a || %tool b\n%tool exit=1 && %tool c || %tool d'],
  ';': ['%tool exit=1 ; %tool b'],
  '<': ['%tool < a.txt | %tool < b.txt'],
  '>': ['%tool > a.txt | %tool > made'],
  '>>': ['%tool >> a.txt | %tool >> made'],
  '2>': ['%tool 2> a.txt | %tool 2> made'],
  '2>>': ['%tool 2>> a.txt | %tool 2>> made'],
  '&>': ['%tool &> a.txt | %tool &> made'],
  '>&': ['%tool >& a.txt | %tool >& made'],
  '2>&': ['%tool 2>&1 | %tool > a.txt 2>&1\n%tool 2>&1 > b.txt | %tool'],
  glob: ['%tool *.txt ?.txt sub/* *.missing'],
  readfile: ['%tool %{readfile:a.txt}'],
  expansions: ['%tool $PATH ${PATH} $(a) `a` ~ ~/a {a,b} [ab].txt ^a #b', `%tool '$PATH' "$PATH"`],
};

/** Words that lit 22's shell names too, and that the probes cover. */
const KNOWN_WORDS = new Set([...Object.keys(BUILTINS), '--crash', '/dev/null']);
const PREFIXES = new Set(['not', '!', 'env']);

/** Some have no probe, and so are left to lit. */
export function featuresOf({ pipelines, pipefail }: ShellInput): string[] {
  const features = new Set(['commands']);
  for (const { after, commands } of pipelines) {
    if (after !== '') features.add(after);
    if (commands.length > 1) features.add('|');
    if (commands.length > 1 && !pipefail) features.add(NO_PIPEFAIL);
    for (const { words, redirects } of commands) {
      for (const name of namesIn(words)) if (Object.hasOwn(BUILTINS, name)) features.add(name);
      if (isBareEnv(words)) features.add(BARE_ENV);
      for (const [operator] of redirects) features.add(operator);
      for (const word of [...words, ...redirects.map(([, target]) => target)]) {
        if (typeof word !== 'string') features.add('glob');
        if (textOf(word).includes('%{readfile:')) features.add('readfile');
        if (/[$`{[]|^[~#^]/.test(textOf(word))) features.add('expansions');
      }
    }
  }
  return [...features];
}

/** A command or an argument that this lit's shell names in its source, as it would a new builtin. */
export function unknownWordIn({ pipelines }: ShellInput, { shellWords }: UnverifiedLit): string | undefined {
  const suspects = pipelines
    .flatMap(({ commands }) => commands)
    .flatMap(({ words, redirects }) => [
      ...namesIn(words).map((name) => path.basename(name, '.exe')),
      // The shell's source has many short words, such as the options of its builtins.
      ...[...words, ...redirects.map(([, target]) => target)].map(textOf).filter((text) => text.length > 2),
    ]);
  return suspects.find((word) => !KNOWN_WORDS.has(word) && shellWords.includes(word));
}

/** The words that may be a command's name. */
function namesIn(words: ShellWord[]): string[] {
  const texts = words.map(textOf);
  const name = texts.findIndex((text) => !PREFIXES.has(text) && !/^-|=/.test(text));
  // In `env -u NAME tool`, an option has a value.
  return texts.includes('-u') && texts.includes('env') ? texts : texts.slice(0, name < 0 ? undefined : name + 1);
}

function isBareEnv(words: ShellWord[]): boolean {
  const texts = words.map(textOf);
  const isOption = (text: string, index: number): boolean => /^-|=/.test(text) || texts[index - 1] === '-u';
  return texts.includes('env') && texts.every((text, index) => PREFIXES.has(text) || isOption(text, index));
}

function textOf(word: ShellWord): string {
  return typeof word === 'string' ? word : word.glob;
}
