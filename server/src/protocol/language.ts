import { NotificationType, type Range, RequestType } from 'vscode-languageserver-protocol';

/** A lit keyword, or the keyword of a live directive or expectation. */
export interface DirectiveKeyword {
  range: Range;
  /** Only the RUN lines tell that it is a directive, so no grammar colours it. */
  customPrefix: boolean;
  /** What is no plain text in the pattern after it. */
  parts: { range: Range; kind: 'regex' | 'variable' }[];
}

/** The keywords in a range of an open document. There are none in a file that is no test. */
export const DirectiveKeywords = new RequestType<{ uri: string; range: Range }, DirectiveKeyword[], void>(
  'checklight/directiveKeywords',
);

/** The open documents that are tests or hold checks. Sent to a client that declares `experimental.testDocuments`. */
export const TestDocuments = new NotificationType<{ uris: string[] }>('checklight/testDocuments');
