// What the server speaks beyond LSP. This is the only server module that the client imports.
export * from './protocol/annotations';
export * from './protocol/history';
export * from './protocol/language';
export * from './protocol/testing';
export * from './protocol/workspace';
export * from './protocol/changes';
export * from './protocol/commits';
