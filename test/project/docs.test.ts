import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { readSettings } from '../../server/src/lsp/settings';
import { ROOT } from '../support/files';

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const PAGES = fs.readdirSync(path.join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));
const { commands, colors, configuration } = manifest.contributes;

/** The cells of the table under one heading of the settings page. */
function table(heading: string) {
  const section = read('docs/settings.md').split(`## ${heading}\n`)[1].split('\n## ')[0];
  const rows = section.split('\n').filter((line) => line.startsWith('| `'));
  return rows.map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}

test('the settings page has every setting with its default', () => {
  const declared = Object.entries(configuration.properties).map(([name, about]) => [
    name,
    JSON.stringify(about.default),
  ]);
  expect(table('Settings').map((row) => row.slice(0, 2))).toEqual(declared);
});

test('the settings page has every command with its title', () => {
  expect(table('Commands').map((row) => row.slice(0, 2))).toEqual(
    commands.map(({ command, title }) => [command, title]),
  );
});

test('the settings page has every colour', () => {
  expect(table('Colours').map((row) => row[0])).toEqual(colors.map(({ id }) => id));
});

test("the server's defaults are those of package.json", () => {
  for (const [name, value] of Object.entries(readSettings({}).settings)) {
    expect(configuration.properties).toHaveProperty([`checklight.${name}`, 'default'], value);
  }
});

test('the README lists every page', () => {
  expect(PAGES.filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});

test('the code map has every part of the server and the client', () => {
  const parts = ['server/src', 'client/src'].flatMap((folder) =>
    fs.readdirSync(path.join(ROOT, folder), { withFileTypes: true }).filter((entry) => entry.isDirectory()),
  );
  expect(parts.map(({ name }) => name).filter((name) => !read('docs/architecture.md').includes(` ${name}/`))).toEqual(
    [],
  );
});

test.each(['README.md', ...PAGES])('the links in %s lead somewhere', (page) => {
  const prose = read(page).replace(/```[^]*?```|`[^`\n]*`/g, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, target, anchor]) => {
    const file = target ? path.join(path.dirname(page), target) : page;
    if (!fs.existsSync(path.join(ROOT, file))) return true;
    if (!anchor) return false;
    const headings = read(file).match(/(?<=^#+ ).*/gm) ?? [];
    return !headings.some(
      (heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-') === anchor,
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
