/** A test of about `lines` lines in the style of update_test_checks.py, with captures on nearly every one. */
export function captureWorkload(lines: number) {
  const checks: string[] = [];
  const input: string[] = [];
  for (let unit = 0; checks.length < lines; unit++) {
    checks.push(`; CHECK-LABEL: define i32 @function${unit}(`, '; CHECK-SAME: i32 [[T0:%.*]]) #[[#ATTRIBUTES:]] {');
    input.push(`define i32 @function${unit}(i32 %0) #${unit % 7} {`);
    for (let step = 1; step <= 46; step++) {
      const operation = ['add nsw', 'mul', 'xor', 'shl nuw'][step % 4];
      const name = step % 3 === 0 ? '%[a-z0-9.]+' : '%.*';
      checks.push(`; CHECK-NEXT:    [[T${step}:${name}]] = ${operation} i32 [[T${step - 1}]], [[T${step >> 1}]]`);
      input.push(`  %${step} = ${operation} i32 %${step - 1}, %${step >> 1}`);
    }
    checks.push('; CHECK-NEXT:    ret i32 [[T46]], !dbg ![[#ATTRIBUTES+1]]', '; CHECK-NEXT:  }');
    input.push(`  ret i32 %46, !dbg !${(unit % 7) + 1}`, '}', '');
  }
  return { checks: `${checks.join('\n')}\n`, input: `${input.join('\n')}\n` };
}
