import fs from 'node:fs';
import path from 'node:path';
import * as oniguruma from 'vscode-oniguruma';
import * as textmate from 'vscode-textmate';
import manifest from '../../package.json';
import { ROOT } from '../support/locate';

const readJson = (...parts: string[]) => JSON.parse(fs.readFileSync(path.join(ROOT, ...parts), 'utf8'));

const onigLib = oniguruma
  .loadWASM(fs.readFileSync(path.join(ROOT, 'node_modules/vscode-oniguruma/release/onig.wasm')))
  .then(() => oniguruma);

/** Tokenises with a real host grammar. With `inject`, ours are added just as package.json declares them. */
export async function tokenizer(language: string, inject: boolean) {
  const host = readJson('node_modules/tm-grammars/grammars', `${language}.json`);
  const ours = inject ? manifest.contributes.grammars : [];
  const registry = new textmate.Registry({
    onigLib,
    loadGrammar: async (scope) => {
      const declared = ours.find((grammar) => grammar.scopeName === scope);
      return scope === host.scopeName ? host : declared && readJson(declared.path);
    },
    getInjections: (scope) => ours.filter((grammar) => grammar.injectTo.includes(scope)).map((g) => g.scopeName),
  });
  const grammar = (await registry.loadGrammar(host.scopeName))!;

  return (text: string) => {
    let state = textmate.INITIAL;
    return text.split('\n').map((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      return tokens.map(({ startIndex, endIndex, scopes }) => ({ text: line.slice(startIndex, endIndex), scopes }));
    });
  };
}
