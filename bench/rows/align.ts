import fs from 'node:fs';
import { align } from '../../server/src/diagnosis/align/align';
import { repairChecks } from '../../server/src/diagnosis/repair/checks';
import { checkParsed } from '../../server/src/filecheck/check';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import { Input } from '../../server/src/filecheck/input';
import { checkOptions, type CheckOptions } from '../../server/src/filecheck/options';
import { parseCheckFile } from '../../server/src/filecheck/syntax/check-file';
import type { Bytes } from '../../server/src/text/bytes';
import { duration, type Figure, race, repeat, timed, type Trial } from '../measure';
import { largeTests } from '../workloads';
import { native } from './filecheck';

/** Of every hundred lines, one is changed, dropped or followed by a new one, in turn. Labels stay. */
function drifted(output: Bytes): Bytes {
  let count = 0;
  return output.replace(/^[ \t]+[a-z%].*\n/gm, (line) => {
    if (++count % 100 !== 50) return line;
    return [line.replace(/[a-z]+/, '$&x'), '', `${line}\tnop\n`][Math.floor(count / 100) % 3]!;
  });
}

/** From the parsed checks and the failed match, as on a keystroke, but with nothing cached about the input. */
function aligning(checks: Bytes, output: Bytes, options: CheckOptions): Trial {
  const file = parseCheckFile(checks, options);
  return () => {
    const input = new Input(output);
    const { events } = checkParsed(file, input, options);
    return timed(() => {
      if (align(checks, file, input, options, events).changes.length < 2) throw new Error('the drift was not found');
    });
  };
}

function repairing(checks: Bytes, input: Bytes, options: CheckOptions): Trial {
  return () =>
    timed(() => {
      const { unrepaired } = repairChecks(checks, [{ options, input, negated: false }], { paths: [] });
      if (unrepaired[0]) throw new Error(`not repaired: ${unrepaired[0].sentence}`);
    });
}

/** One -NEXT run with no label, in which each line defines a variable and uses two. */
function oneBlock(lines: number): [checks: Bytes, output: Bytes] {
  const indexes = Array.from({ length: lines }, (_, index) => index);
  const operation = (index: number, value: (of: number) => Bytes): Bytes =>
    `${['add', 'mul', 'xor'][index % 3]} i32 ${index < 2 ? '%a, %b' : `${value(index - 1)}, ${value(index - 2)}`}`;
  const checks = indexes.map(
    (index) => `; CHECK${index ? '-NEXT' : ''}: [[V${index}:%.*]] = ${operation(index, (of) => `[[V${of}]]`)}\n`,
  );
  const output = indexes.map((index) => `  %${index} = ${operation(index, (of) => `%${of}`)}\n`);
  return [checks.join(''), drifted(output.join(''))];
}

export async function* alignment(): AsyncIterable<Figure> {
  const options = checkOptions();
  const [small, large] = [oneBlock(2_000), oneBlock(20_000)];
  const milliseconds = await repairing(...large, options)();
  const megabytes = Math.round(process.resourceUsage().maxRSS / 1024);
  yield { work: 'Repairing one block of 20,000 lines, cold', ours: `${duration(milliseconds)}, peak ${megabytes} MB` };
  yield race('Aligning that block', 5, aligning(...large, options), '2,000 lines', aligning(...small, options));
  for (const workload of largeTests()) {
    const [checks, output] = [workload.test, workload.input].map((file) => fs.readFileSync(file, 'latin1')) as [
      Bytes,
      Bytes,
    ];
    const { options: own } = parseArguments([workload.test, ...workload.flags]);
    for (const [verb, trialOf] of [
      ['Aligning', aligning],
      ['Repairing', repairing],
    ] as const) {
      const trial = trialOf(checks, drifted(output), own);
      await repeat(2, trial);
      yield race(`${verb}, 1% changed: ${workload.name}`, 7, trial, 'native FileCheck, passing', native(workload));
    }
  }
}
