// Runs the real verifiers on a text, and repairs it from what they print.
import fs from 'node:fs';
import path from 'node:path';
import { readVerifierFailure } from '../../../server/src/diagnosis/causes/verifier';
import { repairExpectations } from '../../../server/src/diagnosis/repair/expectations';
import { applyReplacements, type Repair } from '../../../server/src/diagnosis/repair/repair';
import { run } from '../../support/run';

/** Each command is the flags of a Clang run, after its path if that is not Clang 22, or else starts with `mlir-opt`. */
export function verify(folder: string, text: string, commands: string[]) {
  const isMlir = commands[0].startsWith('mlir-opt');
  const file = path.join(folder, isMlir ? 'a.mlir' : 'a.c');
  fs.writeFileSync(file, text, 'latin1');
  const runs = commands.map((command, index) => {
    const line = isMlir
      ? `${command} -split-input-file -verify-diagnostics`
      : command.replace(/^(?:(\/\S+) )?/, (_, clang = 'clang-22') => `${clang} -cc1 -fsyntax-only `);
    const args = [...line.split(' '), file];
    const { status, stderr: output } = run(args[0], args.slice(1), { cwd: folder, encoding: 'latin1' });
    const textOf = (name) => (fs.existsSync(name) ? fs.readFileSync(name, 'latin1') : undefined);
    const mismatches = status === 0 ? [] : readVerifierFailure({ args, cwd: folder, output }, textOf);
    return { args, runLine: index + 1, status, output, mismatches };
  });
  return { file, runs, complaints: runs.flatMap(({ status, output }) => (status === 0 ? [] : [output])) };
}

export function planFor(folder: string, text: string, commands: string[]) {
  const { file, runs } = verify(folder, text, commands);
  return repairExpectations(file, text, runs);
}

export function applied(text: string, repairs: Repair[]) {
  return applyReplacements(
    text,
    repairs.flatMap(({ replacements }) => replacements),
  );
}
