// Cheap guesses at whether the user has lit tests. They start no process, not even VS Code's file search.
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';

const DIRECTIVE = /(?<![\w-])(?:RUN:|CHECK(?:-[A-Z\d-]+)?:)|\bRUN\b.{0,500}(?:%s|FileCheck)/;
const TELLTALE_FILE = /^lit\.(?:site\.)?cfg(?:\.py)?$|\.test$/;
const TEST_FILE = /\.(?:test|ll|mlir|mir)$/;
const MAX_DEPTH = 4;
const MAX_FOLDERS = 400;

/** Looks at the whole document, or only at the lines that text inserted at `line` now covers. */
export function looksLikeTest(document: vscode.TextDocument, line?: number, inserted = ''): boolean {
  if (document.uri.scheme !== 'file' && document.uri.scheme !== 'untitled') return false;
  // The first RUN line of a new test completes.
  if (TEST_FILE.test(document.uri.path) && document.lineCount === 1) return true;
  const lines = line === undefined ? undefined : new vscode.Range(line, 0, line + inserted.split('\n').length, 0);
  return DIRECTIVE.test(document.getText(lines));
}

/** Searches the top of these folders for a lit config or a `.test` file. Deeper suites are found when a test is opened. */
export async function containsTests(folders: string[]): Promise<boolean> {
  const queue = folders.map((folder) => ({ folder, depth: 0 }));
  for (let visited = 0; visited < MAX_FOLDERS; visited++) {
    const next = queue.shift();
    if (!next) break;
    for (const entry of await fs.readdir(next.folder, { withFileTypes: true }).catch(() => [])) {
      if (!entry.isDirectory()) {
        if (TELLTALE_FILE.test(entry.name)) return true;
      } else if (next.depth < MAX_DEPTH && !entry.name.startsWith('.') && entry.name !== 'node_modules') {
        const child = { folder: path.join(next.folder, entry.name), depth: next.depth + 1 };
        if (/^tests?$/.test(entry.name)) queue.unshift(child);
        else queue.push(child);
      }
    }
  }
  return false;
}
