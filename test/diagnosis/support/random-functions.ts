import type { Random } from '../../filecheck/support/random';

const WIDTHS = [8, 16, 32, 64, 64];

/**
 * A module of functions `i64 @fN(i64, i64, i64, ptr)` with arithmetic, vectors, memory, calls, branches and loops, and
 * no undefined behaviour. The pointer is to 128 bytes. Variables are in `alloca`s, for mem2reg.
 */
export function randomModule(random: Random, count: number) {
  const functions = Array.from({ length: count }, (_, index) => randomFunction(random, `f${index}`));
  return `declare i64 @g(i64, i64)\n${functions.join('')}`;
}

function randomFunction(random: Random, name: string) {
  const lines: string[] = [];
  const variables = random.list(3, random.pick([4, 8, 20]), () => '').map((_, index) => `%v${index}`);
  let count = 0;
  const value = (text: string) => (lines.push(`%t${++count} = ${text}`), `%t${count}`);
  const read = (bits = 64) => {
    const whole = value(`load i64, ptr ${random.pick(variables)}`);
    return bits === 64 ? whole : value(`trunc i64 ${whole} to i${bits}`);
  };
  const write = (result: string, bits = 64) => {
    const whole = bits === 64 ? result : value(`${random.pick(['zext', 'sext'])} i${bits} ${result} to i64`);
    lines.push(`store i64 ${whole}, ptr ${random.pick(variables)}`);
  };
  const address = () =>
    value(`getelementptr i8, ptr %p, i64 ${random.chance(70) ? 4 * random.below(12) : value(`and i64 ${read()}, 56`)}`);
  const condition = (bits: number) =>
    value(`icmp ${random.pick(['eq', 'ne', 'ult', 'uge', 'slt', 'sgt'])} i${bits} ${read(bits)}, ${read(bits)}`);
  const operation = () => random.pick(['add', 'sub', 'mul', 'and', 'or', 'xor']);
  const vector = () => value(`load <4 x i32>, ptr ${address()}, align 1`);

  const simple: ((bits: number) => unknown)[] = [
    (bits) => write(value(`${operation()} i${bits} ${read(bits)}, ${read(bits)}`), bits),
    (bits) => write(value(`${operation()} i${bits} ${read(bits)}, ${random.below(100)}`), bits),
    (bits) =>
      write(
        value(
          `${random.pick(['shl', 'lshr', 'ashr'])} i${bits} ${read(bits)}, ${value(`and i${bits} ${read(bits)}, 7`)}`,
        ),
        bits,
      ),
    (bits) =>
      write(
        value(`${random.pick(['udiv', 'urem'])} i${bits} ${read(bits)}, ${value(`or i${bits} ${read(bits)}, 1`)}`),
        bits,
      ),
    (bits) => write(value(`select i1 ${condition(bits)}, i64 ${read()}, i64 ${read()}`)),
    (bits) => write(value(`add i64 ${read()}, ${value(`zext i1 ${condition(bits)} to i64`)}`)),
    (bits) => write(value(`load i${bits}, ptr ${address()}`), bits),
    (bits) => lines.push(`store i${bits} ${read(bits)}, ptr ${address()}`),
    () => write(value(`call i64 @g(i64 ${read()}, i64 ${read()})`)),
    () => {
      const mixed = value(`insertelement <4 x i32> ${vector()}, i32 ${read(32)}, i32 ${random.below(4)}`);
      lines.push(
        `store <4 x i32> ${value(`${operation()} <4 x i32> ${mixed}, ${vector()}`)}, ptr ${address()}, align 1`,
      );
    },
  ];
  const statements = (depth: number) => {
    for (let left = 1 + random.below(4); left > 0; left--) {
      const label = `b${++count}`;
      if (depth === 2 || random.chance(70)) random.pick(simple)(random.pick(WIDTHS));
      else if (random.chance(50)) {
        lines.push(`br i1 ${condition(64)}, label %${label}.then, label %${label}.end`, `${label}.then:`);
        statements(depth + 1);
        lines.push(`br label %${label}.end`, `${label}.end:`);
      } else {
        lines.unshift(`%${label}.left = alloca i64`);
        lines.push(`store i64 ${value(`and i64 ${read()}, 3`)}, ptr %${label}.left`, `br label %${label}`, `${label}:`);
        statements(depth + 1);
        const rounds = value(`load i64, ptr %${label}.left`);
        lines.push(`store i64 ${value(`sub i64 ${rounds}, 1`)}, ptr %${label}.left`);
        lines.push(`br i1 ${value(`icmp ne i64 ${rounds}, 0`)}, label %${label}, label %${label}.end`, `${label}.end:`);
      }
    }
  };

  variables.forEach((variable, index) => {
    const initial =
      ['%a', '%b', '%c'][index] ?? value(`load i64, ptr ${value(`getelementptr i8, ptr %p, i64 ${4 * index}`)}`);
    lines.unshift(`${variable} = alloca i64`);
    lines.push(`store i64 ${initial}, ptr ${variable}`);
  });
  statements(0);
  statements(0);
  const result = variables.reduce(
    (sum, variable) => value(`sub i64 ${value(`load i64, ptr ${variable}`)}, ${sum}`),
    '0',
  );
  return `define i64 @${name}(i64 %a, i64 %b, i64 %c, ptr %p) nounwind {\nentry:\n${lines.join('\n')}\nret i64 ${result}\n}\n`;
}
