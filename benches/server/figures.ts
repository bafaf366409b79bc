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
