// Projects whose tools are LLVM's real ones, some of them "after a change": with one more option.
import { type Files, project } from './files';

export const LLVM = '/usr/lib/llvm-22/bin';

/** A script for `bin/`, which stands before the real tool on the project's PATH. */
export const changed = (tool: string, options: string) => `#!/bin/sh\nexec ${LLVM}/${tool} "$@" ${options}\n`;

/** `more` is added to the config, and can use `here`. */
export function compilerFiles(files: Files, more = ''): Files {
  const config = `import os
import lit.formats
here = os.path.dirname(__file__)
config.name = "case"
config.test_format = lit.formats.ShTest()
config.suffixes = [".ll", ".mlir", ".mir", ".c", ".cpp", ".test"]
config.excludes = ["Inputs"]
config.environment["PATH"] = os.pathsep.join([here + "/bin", "${LLVM}", config.environment["PATH"]])
${more}
`;
  return { 'lit.cfg.py': config, ...files };
}

export const compilerProject = (files: Files, more = '') => project(compilerFiles(files, more));

/** Its check holds only while `mix` is inlined. */
export const inlining = (run: string, name = 'caller', label = `@${name}(`) => `${run}
define i32 @mix(i32 %a, i32 %b) {
  %m = mul i32 %a, %b
  %x = xor i32 %m, %b
  ret i32 %x
}
define i32 @${name}(i32 %a, i32 %b) {
; CHECK-LABEL: ${label}
; CHECK: mul
  %s = add i32 %a, 0
  %r = call i32 @mix(i32 %s, i32 %b)
  ret i32 %r
}
`;

export const NO_INLINING = changed('opt', '-inline-threshold=-10000');

/** x86 cannot select the intrinsic in `@bad`. */
export const crashing = (run: string) => `${run}
define i32 @fine(i32 %a) {
  %m = mul i32 %a, 3
  ret i32 %m
}
define i32 @bad(i32 %a) {
  %m = mul i32 %a, 5
  %c = call i32 @llvm.aarch64.crc32w(i32 %a, i32 %m)
  ret i32 %c
}
`;
