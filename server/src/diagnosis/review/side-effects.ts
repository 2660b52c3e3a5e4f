// A test is also a script and a program. Whatever wrote a repair, it must change neither.
import type { Bytes } from '../../text/bytes';
import { lexemesOf } from '../../verify/c-comments';

const HAS_C_COMMENTS = /\.(?:[ch](?:c|pp|xx|\+\+)?|cppm|mm?|cu|cl|clcpp|hip|hlsl|swift|rs|td|S)$/;

/** What else an edit of a test would change, if anything. */
export function sideEffectOf(file: string, before: Bytes, after: Bytes): 'script' | 'program' | undefined {
  if (scriptOf(before) !== scriptOf(after)) return 'script';
  return HAS_C_COMMENTS.test(file) && codeOf(before) !== codeOf(after) ? 'program' : undefined;
}

/** The lines that lit reads. */
function scriptOf(text: Bytes): string {
  return (text.match(/(?:RUN|XFAIL|REQUIRES|UNSUPPORTED|ALLOW_RETRIES|DEFINE):.*|END\.\s*$/gm) ?? []).join('\n');
}

function codeOf(text: Bytes): Bytes {
  let [code, done] = ['', 0];
  for (const { start, end } of lexemesOf(text).filter(({ kind }) => kind === 'comment')) {
    code += text.slice(done, start);
    done = end;
  }
  return (code + text.slice(done)).replace(/\s+/g, '');
}
