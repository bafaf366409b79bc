// The benchmarks of a running server. scripts/bench prepares what they need and names the part.

import { attributes } from "./attributes";
import { checks } from "./checks";
import { governance } from "./governance";
import { groups } from "./groups";
import { duringImport, million, servers } from "./growth";
import { hardPair } from "./hard-pair";
import { scale } from "./scale";
import { scim } from "./scim";
import { stopAll } from "./programs";

const PARTS: Record<string, () => Promise<void>> = {
  checks,
  million,
  import: () => duringImport("SQLite"),
  "import-postgres": () => duringImport("Postgres"),
  "servers-postgres": servers,
  governance: () => governance("SQLite"),
  "governance-postgres": () => governance("Postgres"),
  "hard-pair": hardPair,
  scale: () => scale("SQLite"),
  "scale-postgres": () => scale("Postgres"),
  groups: () => groups("SQLite"),
  "groups-postgres": () => groups("Postgres"),
  attributes: () => attributes("SQLite"),
  "attributes-postgres": () => attributes("Postgres"),
  scim: () => scim("SQLite"),
  "scim-postgres": () => scim("Postgres"),
};

const part = PARTS[process.argv[2] ?? ""];
if (!part) throw new Error(`Name one of ${Object.keys(PARTS).join(", ")}.`);
void part().finally(stopAll);
