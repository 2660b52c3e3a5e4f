// Holds the reference pages against the code. The page of rules has its own test, in test/analysis.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { DOUBT_REASONS } from '../../server/src/diagnosis/review/doubt';
import { readSettings } from '../../server/src/lsp/settings';
import { ROOT } from '../support/files';
import { checklight } from '../support/run';

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const PAGES = fs
  .readdirSync(path.join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
  .flatMap((name) => (name.endsWith('.md') ? `docs/${name.replaceAll('\\', '/')}` : []));
const { commands, colors, configuration } = manifest.contributes;

function section(page: string, heading: string) {
  return read(page).split(`# ${heading}\n`)[1].split('\n## ')[0];
}

/** The cells of the table under one heading. */
function table(heading: string, page = 'docs/settings.md') {
  const rows = section(page, heading)
    .split('\n')
    .filter((line) => line.startsWith('| `'));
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

const help = (...command: string[]) => checklight([...command, '--help']).stdout;
const COMMANDS = help().match(/(?<=^ {2})[a-z]+/gm)!;

/** The options that a text names, but for the one that every command has. */
function optionsIn(text: string) {
  const named = new Set(text.match(/(?<![\w-])(?:-D|--?[a-zA-Z][\w-]*)/g));
  return [...named].filter((option) => !['-h', '--help'].includes(option)).sort();
}

test('the page of commands has every command', () => {
  expect(table('Commands', 'docs/cli.md').map(([name]) => name)).toEqual(COMMANDS.map((name) => `checklight ${name}`));
});

test.each(COMMANDS)('the page of commands has the options of %s, and no others', (command) => {
  const hasSection = ['lit', 'filecheck'].includes(command);
  const rows = table('Options', 'docs/cli.md').filter(([, commands]) => commands.split(', ').includes(command));
  const documented = hasSection
    ? section('docs/cli.md', `Options of \`checklight ${command}\``).split(/\n\nIt exits/)[0]
    : rows.map(([options]) => options).join(' ');
  expect(optionsIn(documented)).toEqual(optionsIn(help(command)));
});

test("the page of commands has every variable in lit's help", () => {
  const documented = table('Variables', 'docs/cli.md').flatMap(([names]) => names.split(', '));
  expect(documented).toEqual(expect.arrayContaining(help('lit').match(/\bLIT_\w+/g)!));
});

test('the page of doubts has a section for every code', () => {
  const headings = read('docs/doubts.md')
    .replaceAll('`', '')
    .match(/(?<=^#+ )[a-z-]+$/gm)!;
  expect(headings.sort()).toEqual(Object.keys(DOUBT_REASONS).sort());
});

test('the README lists every page', () => {
  expect(PAGES.filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});

test('the README and the changelog name this version', () => {
  expect(read('README.md')).toContain(`checklight-${manifest.version}.vsix`);
  expect(/^## (.*)/m.exec(read('CHANGELOG.md'))![1]).toBe(manifest.version);
});

test('the code map has every part of the server and the client', () => {
  const parts = ['server/src', 'client/src'].flatMap((folder) =>
    fs.readdirSync(path.join(ROOT, folder), { withFileTypes: true }).filter((entry) => entry.isDirectory()),
  );
  expect(parts.map(({ name }) => name).filter((name) => !read('docs/architecture.md').includes(` ${name}/`))).toEqual(
    [],
  );
});

test.each(['README.md', 'CHANGELOG.md', 'examples/README.md', ...PAGES])('the links in %s lead somewhere', (page) => {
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
