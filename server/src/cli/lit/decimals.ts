/** `toFixed`, except that an exact half goes to the even digit, as in Python: 1 of 32 is 3.12%. */
export function withDecimals(value: number, decimals: number): string {
  const exact = value.toFixed(100);
  const end = exact.indexOf('.') + 1 + decimals;
  const truncated = exact.slice(0, end).replace(/\.$/, '');
  return /^50*$/.test(exact.slice(end)) && /[02468]$/.test(truncated) ? truncated : value.toFixed(decimals);
}
