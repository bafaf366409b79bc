// The long tests that drive only the binary. scripts/test-long prepares what they need, and names the part and its size.

import { stopAll } from "./programs";
import { soak } from "./soak";
import { upgrade } from "./upgrade";

const PARTS: Record<string, (size: number) => Promise<void>> = { soak, upgrade };

const [part, size] = [PARTS[process.argv[2] ?? ""], Number(process.argv[3])];
if (!part || !(size > 0)) throw new Error(`Name one of ${Object.keys(PARTS).join(", ")}, and its size.`);
void part(size).finally(stopAll);
