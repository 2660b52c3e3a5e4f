import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';

/**
 * Like `require` for one of our bundles, with the bytecode that the build has left beside it.
 * V8 ignores bytecode from another version of itself, and compiles as usual.
 */
export function loadBundle(file: string): unknown {
  const bytecode = fs.existsSync(bytecodeFileOf(file)) ? fs.readFileSync(bytecodeFileOf(file)) : undefined;
  const loaded = { exports: {} };
  compileBundle(file, bytecode).runInThisContext()(loaded, loaded.exports, require, file, path.dirname(file));
  return loaded.exports;
}

export function compileBundle(file: string, bytecode?: Buffer): vm.Script {
  const source = `(function (module, exports, require, __filename, __dirname) {${fs.readFileSync(file, 'utf8')}\n})`;
  return new vm.Script(source, { filename: file, cachedData: bytecode });
}

export function bytecodeFileOf(bundle: string): string {
  return `${bundle}.bytecode`;
}
