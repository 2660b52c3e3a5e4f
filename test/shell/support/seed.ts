/** fast-check's parameters: a heavier run sets CHECKLIGHT_SEED and CHECKLIGHT_RUNS. */
export const seeded = (runs: number) => ({
  seed: Number(process.env.CHECKLIGHT_SEED ?? 1),
  numRuns: Number(process.env.CHECKLIGHT_RUNS ?? runs),
});
