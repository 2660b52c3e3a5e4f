/** The texts before and after a diff in which lines that start with `-` go, and those with `+` come. */
export function sidesOf(diff: string): [string, string] {
  const without = (sign: string) => diff.replace(new RegExp(`^\\${sign}.*\n`, 'gm'), '').replace(/^[+-]/gm, '');
  return [without('+'), without('-')];
}
