// Taking figures and printing them.

export async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)] ?? NaN;
}

export const median = (values: number[]) => quantile(values, 0.5);

/** To three significant digits. */
export const shown = (value: number) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
export const ms = (value: number) => `${shown(value)} ms`;
export const ratio = (value: number) => `${value.toFixed(value < 10 ? 2 : 0)}×`;

export function printTable(head: string[], rows: string[][]) {
  const line = (cells: string[]) => `| ${cells.join(" | ")} |`;
  console.log(["", line(head), `|---|${"--:|".repeat(head.length - 1)}`, ...rows.map(line)].join("\n"));
}

export type Job = (turn: number) => Promise<unknown>;

/** The median time of each job. They take turns, so that they meet the same conditions. A job may time itself. */
async function medians(jobs: (Job | undefined)[], turns = 40, warmUp = 6): Promise<number[]> {
  const times = jobs.map((): number[] => []);
  for (let turn = 0; turn < warmUp + turns; turn++) {
    for (const [index, job] of jobs.entries()) {
      let own: unknown;
      const whole = await milliseconds(async () => (own = await job?.(turn)));
      times[index]?.push(typeof own === "number" ? own : whole);
    }
  }
  return times.map((each) => median(each.slice(warmUp)));
}

/** Two jobs' times, and the second's over the first's. */
export async function row(name: string, jobs: (Job | undefined)[], turns?: number, warmUp?: number): Promise<string[]> {
  const [first = NaN, second = NaN] = await medians(jobs, turns, warmUp);
  return [name, ms(first), ms(second), ratio(second / first)];
}
