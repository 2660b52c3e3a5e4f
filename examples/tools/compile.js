// A toy compiler for the examples: it turns `fn name(a, b) = a + b * 2` into three-address code.
// Usage: node compile.js [--fold] [--nsw] FILE. Lines that do not start with `fn` are ignored.
const OPERATIONS = {
  '+': { name: 'add', apply: (a, b) => a + b },
  '-': { name: 'sub', apply: (a, b) => a - b },
  '*': { name: 'mul', apply: (a, b) => a * b },
};

function compile(name, parameters, expression, fold) {
  const tokens = expression.match(/\w+|\S/g);
  const code = [];

  function operand() {
    const token = tokens.shift();
    if (token === '(') {
      const value = sum();
      tokens.shift();
      return value;
    }
    if (/^\d+$/.test(token)) return Number(token);
    if (parameters.includes(token)) return `%${token}`;
    throw new Error(`unknown name '${token}' in ${name}`);
  }

  function chain(operators, next) {
    let left = next();
    while (operators.includes(tokens[0])) {
      const operation = OPERATIONS[tokens.shift()];
      const right = next();
      if (fold && typeof left === 'number' && typeof right === 'number') {
        left = operation.apply(left, right);
      } else {
        code.push(`  %${code.length} = ${operation.name} ${left}, ${right}`);
        left = `%${code.length - 1}`;
      }
    }
    return left;
  }

  const product = () => chain(['*'], operand);
  const sum = () => chain(['+', '-'], product);
  const result = sum();
  const signature = parameters.map((parameter) => `%${parameter}`).join(', ');
  return [`define @${name}(${signature}) {`, ...code, `  ret ${result}`, '}', ''].join('\n');
}

async function main(args) {
  const { readFileSync } = await import('node:fs');
  const source = readFileSync(args.at(-1), 'utf8');
  for (const [, name, parameters, expression] of source.matchAll(/^fn (\w+)\((.*?)\) = (.*)/gm)) {
    const code = compile(name, parameters.match(/\w+/g) ?? [], expression, args.includes('--fold'));
    console.log(args.includes('--nsw') ? code.replaceAll('= add', '= add nsw') : code);
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
});
