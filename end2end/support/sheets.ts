// Workbooks to upload.

import { readFileSync } from "node:fs";

/** "Day" has a header. "Night" has none, and makes the demo's user a Read-Only User in a hidden row. */
export const TWO_SHIFTS = readFileSync(new URL("../../tests/fixtures/sheets/two-shifts.xlsx", import.meta.url));
