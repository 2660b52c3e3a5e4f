const LONGEST_DELAY = 2 ** 31 - 1;

/** `setTimeout` for a limit that the user chose: past 24 days, Node's would fire at once. */
export function startTimer(expire: () => void, seconds: number): NodeJS.Timeout {
  return setTimeout(expire, Math.min(seconds * 1000, LONGEST_DELAY));
}
