// The id of a file or folder is the path by which lit would be asked for it. That needs no config to work out.
import path from 'node:path';
import { ancestorsOf } from '../../../base/files';
import { isWithin } from '../../../base/paths';
import { ANY_LIT_VERSION } from '../../../diagnosis/render/parts';
import type { TestNode } from '../../../protocol';
import { parseScript } from '../../../script/parse-script';
import type { RunDirective } from '../../../script/script';
import { fileOf, sourcePathOf } from '../../../suite/config';
import type { Entry } from '../../../suite/listing';
import { decodeUtf8 } from '../../../text/bytes';
import { withoutControls } from '../../../text/plain-text';
import type { SourceText } from '../../../text/source-text';
import { chunksOf } from '../../../text/test-parts';
import { lineRange, uriOf } from '../../paths';
import { CONFIG_FILES } from '../../suites';

const MAX_LABEL_LENGTH = 200;
const SYMBOL = /@(?:[\w$.]+|"[^"\n]+")/;
/** Code or a check. The comments at the top of a test belong to all its chunks. */
const CHUNK_TEXT = /^[ \t]*(?:(?!\/\/)\S|.*-(?:LABEL|DAG):|.*\bCHECK\b[\w-]*:|.*\bexpected-)/m;

function folderNode(folder: string, parent: string | undefined, isInSuite: boolean): TestNode {
  const kind = isInSuite && (!parent || CONFIG_FILES.suiteConfigIn(folder)) ? 'suite' : 'folder';
  return { id: folder, parent, kind, label: path.basename(folder) || folder, uri: uriOf(folder), isLazy: isInSuite };
}

export function fileNode(file: string): TestNode {
  const label = path.basename(file);
  return { id: file, parent: path.dirname(file), kind: 'file', label, uri: uriOf(file), isLazy: true };
}

/**
 * The nodes from a root down to a folder. The root is the outermost suite in the workspace folder; for a folder that
 * is in no suite, it is the workspace folder. Only the folders above this one are looked at.
 */
export function chainTo(folder: string, workspaceFolders: string[]): TestNode[] {
  const suite = CONFIG_FILES.suiteFolderOf(folder);
  const home = workspaceFolders.toSorted().find((candidate) => isWithin(candidate, folder));
  const top = home ?? suite ?? folder;
  const downwards = ancestorsOf(folder)
    .filter((ancestor) => isWithin(top, ancestor))
    .reverse();
  const first = suite ? downwards.findIndex((ancestor) => CONFIG_FILES.suiteFolderOf(ancestor)) : 0;
  const chain = downwards.slice(first).map((ancestor, depth) => {
    return folderNode(ancestor, depth === 0 ? undefined : path.dirname(ancestor), suite !== undefined);
  });
  const root = chain[0]!;
  if (home && root.id !== home) {
    root.label = path.relative(workspaceFolders.length > 1 ? path.dirname(home) : home, root.id);
  }
  return chain;
}

/** One child in a listing. `isMirror` tells that the parent's id is also where its files are. */
export function entryNode(entry: Entry, parent: string, isMirror: boolean): TestNode {
  const id = path.join(parent, entry.name);
  const common = { id, parent, label: entry.name, isLazy: true };
  if (entry.kind === 'problem') return { ...common, kind: 'suite', uri: uriOf(id) };
  if (entry.kind !== 'test') {
    return { ...common, kind: entry.kind, uri: uriOf(isMirror ? id : sourcePathOf(entry.place)) };
  }
  const { origin } = entry.test;
  const part = origin?.kind === 'googletest' ? origin.part : undefined;
  if (part?.kind === 'case' && part.location) {
    return {
      ...common,
      kind: 'case',
      isLazy: false,
      uri: uriOf(part.location.file),
      range: lineRange(part.location.line),
    };
  }
  const file = fileOf(entry.test);
  const uri = uriOf(isMirror && !part && path.basename(file) === entry.name ? id : file);
  return origin ? { ...common, kind: 'case', isLazy: false, uri } : { ...common, kind: 'file', uri };
}

export function runDirectivesIn(source: SourceText): RunDirective[] {
  return parseScript(source.bytes, ANY_LIT_VERSION).steps.filter((step) => step.keyword === 'RUN');
}

/** Ids count RUN lines, not the file's lines, so that results follow them when text is inserted above. */
export function runLineNodes(file: TestNode, source: SourceText): TestNode[] {
  const runs = runDirectivesIn(source);
  return runs.map(({ lines, text }, index) => ({
    id: `${file.id}//${index + 1}`,
    parent: file.id,
    kind: 'runLine',
    label: `RUN: ${text.toString().replace(/\s+/g, ' ').trim().slice(0, MAX_LABEL_LENGTH)}`,
    uri: file.uri,
    // The icon of an only RUN line is the file's own.
    range:
      runs.length > 1 ? source.rangeOf({ start: lines[0]!.keywordSpan.start, end: lines.at(-1)!.body.end }) : undefined,
    isLazy: false,
  }));
}

/** A chunk's icon is on its first line of code or checks. */
export function chunkNodes(file: TestNode, source: SourceText): TestNode[] {
  const { bytes } = source;
  return chunksOf(bytes).map(({ start, end }, index) => {
    const text = bytes.slice(start, end);
    const first = start + Math.max(0, text.search(CHUNK_TEXT));
    const label = /-LABEL:[ \t]*(.*\S)/.exec(text)?.[1];
    const name = (label && (SYMBOL.exec(label)?.[0] ?? label)) ?? SYMBOL.exec(text.replace(/\/\/.*/g, ''))?.[0];
    return {
      id: `${file.id}//chunk/${index + 1}`,
      parent: file.id,
      kind: 'chunk',
      label: name ? withoutControls(decodeUtf8(name).slice(0, MAX_LABEL_LENGTH)) : `chunk ${index + 1}`,
      uri: file.uri,
      range: source.rangeOf({ start: first, end: end - 1 }),
      isLazy: false,
    };
  });
}

/** The zero-based place of a RUN line or a chunk among those of its file. */
export function partIndex({ id }: { id: string }): number {
  return Number(id.slice(id.lastIndexOf('/') + 1)) - 1;
}
