import { align } from '../../../server/src/diagnosis/align/align';
import { repairChecks } from '../../../server/src/diagnosis/repair/checks';
import { applyReplacements } from '../../../server/src/diagnosis/repair/repair';
import { PlanBuilder } from '../../../server/src/diagnosis/review/proposal';
import { check } from '../../../server/src/filecheck/check';
import { parseArguments } from '../../../server/src/filecheck/command-line/arguments';
import { Input } from '../../../server/src/filecheck/input';

export const CONTEXT = { paths: ['/suite/a.test', '/suite', '/out/a.test.tmp'] };

export const optionsOf = (...args: string[]) => parseArguments(['checks', ...args]).options;

export const callOf = (input: string, ...args: string[]) => ({ options: optionsOf(...args), input, negated: false });

export function aligned(checks: string, output: string, ...args: string[]) {
  const [input, options] = [new Input(output), optionsOf(...args)];
  const { verdict, file, events } = check(checks, input, options);
  if (verdict !== 'fail') throw new Error(`the verdict is ${verdict}`);
  return align(checks, file, input, options, events);
}

/** The plan, and the text with all its repairs. */
export function repaired(checks: string, ...calls: Parameters<typeof repairChecks>[1]) {
  const plan = repairChecks(checks, calls, CONTEXT);
  const replacements = plan.repairs.flatMap((repair) => repair.replacements);
  return { ...plan, text: applyReplacements(checks, replacements) };
}

/** The repairs of a test's checks, as they are proposed. */
export function judged(checks: string, ...calls: Parameters<typeof repairChecks>[1]) {
  const plan = new PlanBuilder({ test: '/suite/a.test', name: 'a.test' }, () => checks);
  plan.add({ file: '/suite/a.test' }, repairChecks(checks, calls, CONTEXT), 'checks');
  return plan.finish();
}
