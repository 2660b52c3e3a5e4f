// The program that a reducer starts for each candidate, to ask whether it still crashes. It keeps the smallest that does.
import fs from 'node:fs';
import { statOf } from '../../base/files';
import { type Question, QUESTION_VARIABLE } from './reducers';
import { runTrial } from './trial';

async function answer(candidate: string): Promise<void> {
  const question = JSON.parse(fs.readFileSync(process.env[QUESTION_VARIABLE]!, 'utf8')) as Question;
  const { trial, signature, best, tries, statusIfSame } = question;
  const isSame = (await runTrial(trial, candidate)).signature === signature;
  fs.appendFileSync(tries, '.');
  if (isSame && fs.statSync(candidate).size < (statOf(best)?.size ?? Infinity)) {
    // A cancel may come at any moment, and must find a whole file.
    fs.copyFileSync(candidate, `${best}.draft`);
    fs.renameSync(`${best}.draft`, best);
  }
  process.exitCode = isSame ? statusIfSame : 1 - statusIfSame;
}

void answer(process.argv.at(-1)!);
