import fs from 'node:fs';
for (let i = 0; i < 200; i++) {
  fs.writeSync(1, `out${i}\n`);
  fs.writeSync(2, `err${i}\n`);
}
