// A SARIF log, for code scanning.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ArtifactLocation, Log, Region, ReportingDescriptor, Result, Run } from 'sarif';
import { VERSION } from '../base/bundle';
import { isWithin } from '../base/paths';

export interface SarifRule {
  id: string;
  summary: string;
  description: string;
  help: string;
  level: Result.level;
}

export interface SarifEntry {
  ruleId: string;
  level: Result.level;
  message: string;
  file: string;
  region: Region;
}

/** Code scanning finds a file by its path from the root of the checkout. */
const BASE = '%SRCROOT%';

export function sarifOf(rules: SarifRule[], entries: SarifEntry[], root: string): string {
  const resultOf = ({ ruleId, level, message, file, region }: SarifEntry): Result => ({
    ruleId,
    ruleIndex: rules.findIndex(({ id }) => id === ruleId),
    level,
    message: messageOf(message),
    locations: [{ physicalLocation: { artifactLocation: artifactLocationOf(path.resolve(file), root), region } }],
  });
  const run: Run = {
    tool: { driver: { name: 'checklight', version: VERSION, rules: rules.map(descriptorOf) } },
    originalUriBaseIds: { [BASE]: { uri: pathToFileURL(path.join(root, path.sep)).href } },
    columnKind: 'utf16CodeUnits',
    results: entries.map(resultOf),
  };
  const log: Log = { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}

function descriptorOf({ id, summary, description, help, level }: SarifRule): ReportingDescriptor {
  return {
    id,
    shortDescription: messageOf(summary),
    fullDescription: messageOf(description),
    help: messageOf(help),
    defaultConfiguration: { level },
  };
}

/** In SARIF a single brace opens a placeholder, and `[text](target)` is a link. */
function messageOf(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, '$&$&').replaceAll('](', '\\](') };
}

function artifactLocationOf(file: string, root: string): ArtifactLocation {
  if (!isWithin(root, file)) return { uri: pathToFileURL(file).href };
  return { uri: path.relative(root, file).split(path.sep).map(encodeURIComponent).join('/'), uriBaseId: BASE };
}
