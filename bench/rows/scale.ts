import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { duration, type Figure, race, repeat, timed } from '../measure';
import { Server } from '../server';
import { captures, type CheckWorkload, flood, newFolder, plumbingSuite } from '../workloads';
import { embedded } from './filecheck';

export async function* scale(): AsyncIterable<Figure> {
  const withTenths = [
    [captures(100_000), captures(10_000)],
    [flood(100), flood(10)],
  ] as const;
  for (const [large, small] of withTenths) {
    await repeat(3, embedded(small));
    yield race(`FileCheck: ${large.name}`, 5, embedded(large), 'a tenth', embedded(small));
  }

  const [large, small] = [await runWorkspace(10_000), await runWorkspace(1000)];
  yield {
    work: '10,000 tests through the server',
    ours: `${duration(large.time)}, ${large.megabytes.toFixed(0)} MB at peak`,
    peer: `a tenth: ${duration(small.time)}, ${small.megabytes.toFixed(0)} MB`,
    ratio: large.time / small.time,
  };

  for (const [workload, tenth] of withTenths) {
    const [whole, part] = [await runAndDraw(workload), await runAndDraw(tenth)];
    yield {
      work: `Server's peak memory: ${workload.name}`,
      ours: `${whole.megabytes.toFixed(0)} MB`,
      peer: `a tenth: ${part.megabytes.toFixed(0)} MB`,
      ratio: whole.megabytes / part.megabytes,
    };
    const [ours, peer] = [duration(whole.time), `a tenth: ${duration(part.time)}`];
    yield { work: 'Time to run and draw that', ours, peer, ratio: whole.time / part.time };
    yield { work: 'Slowest hover while that is checked and drawn', ours: duration(whole.longestStall) };
  }
}

function runWorkspace(count: number): Promise<{ time: number; megabytes: number }> {
  return Server.use(plumbingSuite(count), { params: { out: newFolder() } }, async (server) => {
    const time = await timed(() => server.run(undefined, count));
    return { time, megabytes: server.peakMegabytes };
  });
}

/** Keeps asking for a hover while a test is run and drawn. */
function runAndDraw({ test }: CheckWorkload): Promise<{ longestStall: number; megabytes: number; time: number }> {
  return Server.use(path.dirname(test), {}, async (server) => {
    const uri = await server.open(test);
    await server.diagnostics();
    const hover = { textDocument: { uri }, position: { line: 1, character: 1 } };
    const start = performance.now();
    const work = server
      .run([test], 1)
      .then(() => server.showOutput(uri, 0))
      .then((draw) => draw());
    let longest = 0;
    do {
      longest = Math.max(longest, await timed(() => server.connection.sendRequest('textDocument/hover', hover)));
    } while (await Promise.race([work, sleep(5, true)]));
    return { longestStall: longest, megabytes: server.peakMegabytes, time: performance.now() - start };
  });
}
