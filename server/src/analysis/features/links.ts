import path from 'node:path';
import { isFile } from '../../base/files';
import { decodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { TestModel } from '../model/model';

export type Link = { span: Span; file: string } | { span: Span; url: string };

const BESIDE_TEST = /(?<!%)%\/?[Sp](\/[^\s'"`|&;<>,:=*?%()\\]+)/g;
const PROBLEM_REPORT = /(?<![\w@/.$%-])PR ?(\d{3,7})(?![\w-])/g;
const COMMENT = /\/\/|\/\*|[;#]\s|^\s*[;#@!*]/;
const MAX_LINKS = 1000;

export function linksIn(model: TestModel): Link[] {
  const links = [...fileLinks(model), ...checkFileLinks(model), ...reportLinks(model)];
  return [...new Map(links.map((link) => [link.span.start, link])).values()];
}

/** Also for names such as `%s.expected`. */
function checkFileLinks({ calls }: TestModel): Link[] {
  return calls.flatMap(({ test, checkFile, words, parsed, line }) => {
    const word = words.find((each) => each?.text === parsed.checkFile);
    return !test && word && checkFile && isFile(checkFile)
      ? { span: line.text.sourceOf(word.span), file: checkFile }
      : [];
  });
}

/** Only regular files: opening a pipe or a device would hang the editor. */
function fileLinks({ script, source, paths }: TestModel): Link[] {
  const mentions = script.keywordLines.flatMap(({ body }) =>
    [...source.bytes.slice(body.start, body.end).matchAll(BESIDE_TEST)].map(({ 0: whole, 1: rest = '', index }) => ({
      span: { start: body.start + index, end: body.start + index + whole.length },
      file: path.join(path.dirname(paths.source), decodeUtf8(rest)),
    })),
  );
  return mentions.slice(0, MAX_LINKS).filter(({ file }) => isFile(file));
}

/** In code, `PR12345` is a name, and a click on it belongs to the host language. */
function reportLinks({ source, test }: TestModel): Link[] {
  const isAllComment = test.pathInSuite.at(-1)?.endsWith('.test');
  return [...source.bytes.matchAll(PROBLEM_REPORT)].slice(0, MAX_LINKS).flatMap(({ 0: whole, 1: number, index }) => {
    const before = source.bytes.slice(source.lineSpan(source.lineAt(index)).start, index);
    if (!isAllComment && !COMMENT.test(before)) return [];
    return { span: { start: index, end: index + whole.length }, url: `https://llvm.org/PR${number}` };
  });
}
