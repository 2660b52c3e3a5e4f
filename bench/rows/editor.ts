import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CORPUS, ROOT } from '../../test/support/locate';
import { duration, type Figure, median, race, repeat, timed, timeProgram, timeTools } from '../measure';
import { Server } from '../server';
import { captures, type CheckWorkload, largeTests, newFolder, plumbingSuite } from '../workloads';
import { native } from './filecheck';

export async function* click(): AsyncIterable<Figure> {
  const name = 'Transforms/InstCombine/and-or.ll';
  const test = path.join(CORPUS, 'llvm/test', name);
  const out = newFolder();
  yield* await Server.use(path.join(CORPUS, 'llvm'), { params: { out } }, async (server) => {
    await server.open(test);
    const ours = (): Promise<number> => timed(() => server.run([test], 1));
    const tools = (): number => timeTools('opt < "$1" -passes=instcombine -S | FileCheck "$1"', [test]);
    const lit = (): Promise<number> =>
      timeProgram('lit-22', [`-Dout=${out}`, path.join(CORPUS, 'llvm/build/test', name)]);
    await repeat(2, ours);
    return [
      await race('Click to verdict', 15, ours, 'its tools', tools),
      await race('Click to verdict', 5, ours, 'lit', lit),
    ];
  });
}

export async function* typing(): AsyncIterable<Figure> {
  for (const workload of [captures(1000), ...largeTests()]) {
    yield* await Server.use(path.dirname(workload.test), {}, (server) => typeInto(server, workload));
  }
}

async function typeInto(server: Server, workload: CheckWorkload): Promise<Figure[]> {
  const lines = fs.readFileSync(workload.test, 'utf8').split('\n');
  const line = lines.findLastIndex((text) => /(CHECK|SSE)(-NEXT)?:/.test(text));
  const uri = await server.open(workload.test);
  await server.diagnostics();

  const keystroke = (answer: () => Promise<void>) => async (): Promise<number> => {
    // Lets the work that the last key set off come to its end.
    await sleep(400);
    return timed(() => Promise.all([server.type(uri, line), answer()]));
  };
  const figure = async (what: string, answer: () => Promise<void>): Promise<Figure> => {
    await repeat(3, keystroke(answer));
    return race(`Keystroke to ${what}: ${workload.name}`, 11, keystroke(answer), 'native FileCheck', native(workload));
  };
  const diagnostics = await figure('diagnostics', () => server.diagnostics());
  await server.run([workload.test], 1);
  return [diagnostics, await figure('live re-check', await server.showOutput(uri, line))];
}

export async function* icon(): AsyncIterable<Figure> {
  const firstIcon = (folder: string) => (): Promise<number> =>
    Server.use(folder, {}, (server) =>
      timed(() =>
        Promise.all([
          once(server.notifications, 'checklight/testTreeChanged'),
          server.open(path.join(folder, '0/0.test')),
        ]),
      ),
    );
  yield race(
    'First gutter icon among 40,000 tests',
    7,
    firstIcon(plumbingSuite(40_000)),
    'one test',
    firstIcon(plumbingSuite(1)),
  );
}

export async function* activation(): AsyncIterable<Figure> {
  for (const [where, ...flags] of [['alone', '--alone'], ['with the built-in extensions']]) {
    const args = ['tsx', 'test/editor/support/activation-time.ts', ...flags];
    const times = await repeat(5, () => Number(execFileSync('npx', args, { cwd: ROOT, encoding: 'utf8' })));
    yield { work: `Activation with no tests, ${where}`, ours: `${duration(median(times))} (${times.join(', ')})` };
  }
}
