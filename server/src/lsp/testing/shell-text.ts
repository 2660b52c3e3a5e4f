// lit's shell takes `$(...)`, `$VAR` and backticks as text. A terminal would run them, so each word is quoted anew.
import { quoteWord } from '../../base/words';
import type { Redirect, SimpleCommand, Word } from '../../shell/syntax/tree';
import type { Test } from '../../suite/config';
import { type ExpandedLine, programFile, programIndex } from './commands';

const CONTROL = /[\x00-\x1f\x7f]/;

/** A RUN line as it can be pasted into a POSIX shell. */
export function shellText({ text, list, isForBash }: ExpandedLine, test: Test): string {
  if (isForBash) return text;
  const pipelines = list.map(({ after, commands }, index) => {
    const pipeline = commands.map((command) => commandText(command as SimpleCommand, test)).join(' | ');
    return index === 0 ? pipeline : `${after === ';' ? '' : ' '}${after} ${pipeline}`;
  });
  return pipelines.join('');
}

function commandText(command: SimpleCommand, test: Test): string {
  const program = programIndex(command);
  const words = command.words.map((word, index) => {
    if (index === 0 && word.text === '!') return '!';
    return index === program && !word.isGlob ? programText(word.text, test) : wordText(word);
  });
  return [...words, ...command.redirects.map(redirectText)].join(' ');
}

/** A tool that only the suite's PATH has is given by its path. */
function programText(name: string, test: Test): string {
  const file = programFile(name, test);
  const isSame = file === programFile(name, test, process.env as Record<string, string>);
  return quote(isSame ? name : (file ?? name));
}

function redirectText({ descriptor, operator, target }: Redirect): string {
  return `${descriptor ?? ''}${operator}${operator.endsWith('&') ? '' : ' '}${wordText(target)}`;
}

function wordText({ text, isGlob }: Word): string {
  return isGlob ? text.replace(/[^*?[\]]+/g, quote) : quote(text);
}

/** Control characters are spelled out, since a terminal acts on them even inside quotes. */
function quote(text: string): string {
  if (!CONTROL.test(text)) return quoteWord(text);
  const escape = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `$'${text.replace(/[\x00-\x1f\x7f'\\]/g, escape)}'`;
}
