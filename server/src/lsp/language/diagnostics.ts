import * as lsp from 'vscode-languageserver';
import type { Diagnostic } from '../../analysis/diagnose';
import { SEVERITIES } from '../../analysis/rules/table';
import type { SourceText } from '../../text/source-text';
import type { ServerContext } from '../context';
import type { AnalysisCache } from './analysis-cache';

/** Long enough to take a burst of edits as one, and too short to notice. */
const DEBOUNCE_MS = 4;
/** How long a client that cannot be told to ask again waits for a config. */
const CONFIG_WAIT_MS = 3000;
const MAX_DIAGNOSTICS = 2000;

export function registerDiagnostics(context: ServerContext, cache: AnalysisCache): lsp.ServerCapabilities {
  if (!context.client.textDocument?.diagnostic) {
    push(context, cache);
    return {};
  }
  answerPulls(context, cache);
  return {
    diagnosticProvider: { identifier: 'checklight', interFileDependencies: false, workspaceDiagnostics: false },
  };
}

function push({ connection, documents, client }: ServerContext, cache: AnalysisCache): void {
  const timers = new Map<string, NodeJS.Timeout>();
  const publish = (uri: string): void => {
    timers.delete(uri);
    const version = documents.get(uri)?.version;
    void connection.sendDiagnostics({ uri, version, diagnostics: diagnosticsOf(uri, cache, client) });
  };
  const schedule = ({ uri }: { uri: string }): void => {
    if (!timers.has(uri)) timers.set(uri, setTimeout(publish, DEBOUNCE_MS, uri));
  };
  documents.onDidChangeContent(({ document }) => schedule(document));
  documents.onDidClose(({ document }) => schedule(document));
  cache.onDidChange(schedule);
}

function answerPulls({ connection, client }: ServerContext, cache: AnalysisCache): void {
  const canRefresh = client.workspace?.diagnostics?.refreshSupport;
  connection.languages.diagnostics.on(async ({ textDocument: { uri } }) => {
    if (!canRefresh) {
      await Promise.race([cache.settled(uri), new Promise((resolve) => setTimeout(resolve, CONFIG_WAIT_MS).unref())]);
    }
    return { kind: lsp.DocumentDiagnosticReportKind.Full, items: diagnosticsOf(uri, cache, client) };
  });
  if (!canRefresh) return;
  let timer: NodeJS.Timeout | undefined;
  cache.onDidChange(() => {
    clearTimeout(timer);
    timer = setTimeout(
      () => connection.sendRequest(lsp.DiagnosticRefreshRequest.type).catch(() => undefined),
      DEBOUNCE_MS,
    );
  });
}

function diagnosticsOf(uri: string, cache: AnalysisCache, client: lsp.ClientCapabilities): lsp.Diagnostic[] {
  const analysis = cache.of(uri);
  if (!analysis) return [];
  const { diagnostics, source } = analysis;
  const bySeverity = (): Diagnostic[] =>
    SEVERITIES.flatMap((level) => diagnostics.filter(({ severity }) => severity === level));
  const shown = diagnostics.length > MAX_DIAGNOSTICS ? bySeverity().slice(0, MAX_DIAGNOSTICS) : diagnostics;
  return shown.map((diagnostic) => toProtocol(diagnostic, source, client));
}

export function toProtocol(
  { code, span, message, severity, dimmed }: Diagnostic,
  source: SourceText,
  { textDocument }: lsp.ClientCapabilities,
): lsp.Diagnostic {
  const tags = (textDocument?.diagnostic?.tagSupport ?? textDocument?.publishDiagnostics?.tagSupport)?.valueSet;
  return {
    source: 'checklight',
    code,
    range: source.rangeOf(span),
    message,
    severity: (SEVERITIES.indexOf(severity) + 1) as lsp.DiagnosticSeverity,
    tags: dimmed && tags?.includes(lsp.DiagnosticTag.Unnecessary) ? [lsp.DiagnosticTag.Unnecessary] : undefined,
  };
}
