import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { RULES } from '../../server/src/analysis/rules/table';
import { encodeUtf8 } from '../../server/src/text/bytes';
import { ROOT } from '../support/files';
import { lintBytes } from './support/lint';

const HEADINGS = { error: 'Errors', warning: 'Warnings', information: 'Information', hint: 'Information' };

const sections = fs
  .readFileSync(path.join(ROOT, 'docs/rules.md'), 'utf8')
  .split(/^## /m)
  .flatMap((chapter) =>
    chapter
      .split(/^### /m)
      .slice(1)
      .map((text) => ({
        chapter: /\w+/.exec(chapter)![0],
        code: text.split('\n')[0],
        example: /```\n(.*?)```/s.exec(text)?.[1],
      })),
  );

test('the page has a section for each rule, under its severity', () => {
  expect(sections.map(({ chapter, code }) => [code, chapter])).toEqual(
    Object.entries(RULES).map(([code, { severity }]) => [code, HEADINGS[severity]]),
  );
});

test.each(sections.filter(({ example }) => example))('the example of $code shows it alone', ({ code, example }) => {
  const { diagnostics } = lintBytes(encodeUtf8(example!), { config: { suffixes: ['.test'] } });
  expect(diagnostics.map((diagnostic) => diagnostic.code)).toEqual([code]);
});
