// The types of tailcut.js. The options are the command's flags in camelCase: `tailcut solve --help` explains each.

/** Starts the solver in a worker, in a browser or in Node. */
export function load(): Promise<Tailcut>;

/** One worker. Calls take turns on it, in the order in which they were made; `load` again gives another. */
export interface Tailcut {
  readonly version: string;
  /** The JSON of `tailcut solve`. */
  solve(places: Input, options: SolveOptions, control?: Control): Promise<Frontier>;
  /** The JSON of `tailcut milp`. The model's name says its format: .mps, .lp or .mop, with or without .gz. */
  milp(model: Input, options?: MilpOptions, control?: Control): Promise<Solution | TwoObjectives>;
  /** Reads the tables as `solve` would, and tells how. A fault in them is part of the answer, and is not thrown. */
  inspect(places: Input, options: ProblemOptions, control?: Control): Promise<Inspection>;

  /** A command with all that it gives: its JSON, its text, its notes, and the files that its options name. */
  run(command: "solve", places: Input, options: SolveOptions, control?: Control): Promise<Outcome<Frontier>>;
  /** The page and the exports again, for any plan, from the JSON of `solve`. */
  run(command: "report", result: Input, options?: ResultOptions, control?: Control): Promise<Outcome<Frontier>>;
  run(
    command: "milp",
    model: Input,
    options?: MilpOptions,
    control?: Control,
  ): Promise<Outcome<Solution | TwoObjectives>>;
  run(
    command: "explain",
    placesOrModel: Input,
    options?: ExplainOptions,
    control?: Control,
  ): Promise<Outcome<undefined>>;
  run(command: "evaluate", places: Input, options: EvaluateOptions, control?: Control): Promise<Outcome<Evaluation>>;

  /** The table of `tailcut example`, with what to call it and whom to credit. */
  example(): Promise<{ name: string; bytes: Uint8Array; radius: number; title: string; credit: string }>;
  /** Ends the worker, and fails the calls that wait for it. A later call starts another. */
  close(): void;
}

/** A file in memory. Its bytes are copied, and stay the caller's. */
export interface Input {
  name: string;
  /** A string stands for its UTF-8. */
  bytes: Uint8Array | ArrayBuffer | string;
  /** The sheet, the layer or the file in a zip archive to read, as after the `#` of `FILE#NAME`. */
  sheet?: string;
  /** The other files of a Shapefile. */
  beside?: Input[];
}

export interface Control {
  /** Ends the run as Ctrl-C does: the call resolves with what was found. While the input is being read it fails as `interrupted`. */
  stop?: AbortSignal;
  /** Drops the run at once: the call fails as `interrupted`, and the next one gets a new worker. */
  signal?: AbortSignal;
  /** Is called about ten times a second at most, and for each new incumbent. */
  onProgress?(progress: Progress): void;
  onNote?(note: Message): void;
}

export type Progress =
  /** `solve`: the frontier so far, by rising cost. `gap` is a fraction of the CVaR with no new site. */
  | { kind: "frontier"; points: { cost: number; cvar: number; lower_bound: number }[]; proven: number; gap: number }
  /** `milp`: the incumbent's objective and the bound are null until there is one. */
  | {
      kind: "search";
      objective: number | null;
      bound: number | null;
      nodes: number;
      open: number;
      iterations: number;
      seconds: number;
    }
  /** `milp` with two objectives. */
  | { kind: "points"; count: number };

export interface Outcome<Json> {
  /** It is parsed when it is first read. */
  readonly json: Json;
  /** What the command prints. */
  text: string;
  /** How the input was read, and what was assumed. */
  notes: Message[];
  /** By the names that the options gave them. The JSON is `result.json`, unless `json` names it. */
  files: Record<string, Uint8Array>;
}

/** A sentence that may name options. `text` names them as this module does, and a page words `parts` in its own way. */
export interface Message {
  text: string;
  parts: (string | Mention)[];
}

/** `--hidden-rows keep` is `{option: "hiddenRows", value: "keep"}`, and `--column demand=HEADER` is `{option: "column", key: "demand", placeholder: "HEADER"}`. */
export interface Mention {
  /** The name of an option, or `sheet` for that of the `Input` which `key` names. */
  option: string;
  key?: string;
  /** A value that the option takes as it stands. */
  value?: string;
  /** What stands for a value of the user's choice. */
  placeholder?: string;
}

/** After any of these the same `Tailcut` takes further calls. */
export class TailcutError extends Error {
  /** `input` is a fault of a file or an option, `memory` a lack of it, and `internal` a fault of tailcut. */
  kind: "input" | "interrupted" | "memory" | "internal";
  /** Its `message`, as in a `Message`. */
  parts: (string | Mention)[];
  /** Where a table is at fault, as far as that is known. `sheets` are those among which the user must choose. */
  location?: { file: string; row: number | null; column: string | null; sheets: string[] };
}

export interface Inspection {
  /** The tables that were opened before any fault: the places, the hazards, the sites and the distances. */
  tables: Table[];
  notes: Message[];
  /** What `solve` would throw. */
  error?: TailcutError;
  /** Absent after a fault. */
  problem?: { places: number; sites: number; scenarios: number; hasCoordinates: boolean };
}

export interface Table {
  kind: "places" | "sites" | "distances" | "hazard";
  file: string;
  /** The one that was read, and all that the file has. */
  sheet: string | null;
  sheets: string[];
  /** `{column: {[role]: header}}` gives a column a role, and `{column: {[role]: null}}` takes it away. */
  columns: { header: string; role: Role | null }[];
  /** The roles that a column of this table can play. */
  roles: Role[];
  /** The first rows of data, with the numbers that messages call them by. Long cells are cut short. */
  preview: { row: number; cells: string[] }[];
  /** How many rows of data there are. */
  rows: number;
}

/** `scenario` and `scenario_capacity` take several headers. */
export type Role =
  | "id"
  | "name"
  | "lat"
  | "lon"
  | "x"
  | "y"
  | "geometry"
  | "population"
  | "demand"
  | "scenario"
  | "scenario_id"
  | "probability"
  | "district"
  | "required"
  | "capacity"
  | "scenario_capacity"
  | "cost"
  | "choice"
  | "status"
  | "existing"
  | "excluded"
  | "candidate"
  | "site_id"
  | "site_name"
  | "site_lat"
  | "site_lon"
  | "site_x"
  | "site_y"
  | "site_geometry"
  | "place"
  | "site"
  | "distance"
  | "pair_scenario"
  | "hazard_scenario"
  | "hazard_probability"
  | "capacity_share"
  | "capacity_loss"
  | "demand_factor"
  | "demand_rise";

/** A number, or the text that the flag takes, such as "0.7", "40%" or "unlimited". */
export type Amount = number | string;
type Some<T> = T | T[];
type Method = "epsilon" | "balanced-box" | "matheuristic";

/** An option that is undefined or null is left out, but `timeLimit: null` is no limit. */
export interface ProblemOptions {
  radius: Amount;
  /** Of two, the existing sites and then the candidates. */
  sites?: Some<Input>;
  distances?: Input;
  /** A map, or for each scenario `[map, probability]` or `[name, map, probability]`. */
  hazard?: Input | (Input | [Input, Amount] | [string, Input] | [string, Input, Amount])[];
  column?: Partial<Record<Role, Some<string> | null>>;
  unit?: "m" | "km" | "ft" | "mi" | "degrees";
  decimal?: "point" | "comma";
  encoding?: string;
  crs?: string;
  missingDemand?: Amount;
  missingCapacity?: Amount;
  missingCost?: Amount;
  capacityFactor?: Amount;
  status?: Record<string, "candidate" | "existing" | "excluded">;
  totalRows?: "keep" | "skip";
  hiddenRows?: "keep" | "skip";
  skipUnlocated?: boolean;
  assign?: "planned" | "nearest" | "split";
  districtFloor?: Amount;
  capacity?: Amount;
  cost?: Amount;
  existing?: Some<string | number>;
  exclude?: Some<string | number>;
  scenarios?: Amount;
  drawFrom?: "population" | "scenarios";
  hazardScenarios?: Amount;
  seed?: Amount;
  spread?: Amount;
  probabilities?: Some<Amount> | Record<string, Amount>;
}

export interface RiskOptions {
  alpha?: Amount;
  tail?: Amount;
}

/** A string names a file to be made, which is then among the `files` of `run`. */
export interface ResultOptions {
  target?: Amount;
  pick?: Amount;
  scenario?: string | number;
  basemap?: Some<Input>;
  assignments?: boolean;
  json?: string;
  report?: string;
  csv?: string;
  planCsv?: string;
  geojson?: string;
}

export interface SolveOptions extends ProblemOptions, RiskOptions, ResultOptions {
  budget?: Amount | [Amount | null, Amount | null];
  compareAlpha?: Some<Amount>;
  compareRadius?: Some<Amount>;
  /** In seconds; 60 by default. */
  timeLimit?: Amount | null;
  gap?: Amount;
  model?: "classical" | "subset" | "subset-fixed";
  method?: Method;
  recourse?: "auto" | "assignment";
  noInitialCut?: boolean;
  neighbourhoodNodes?: Amount;
  neighbourhoodRadius?: Amount;
  without?: Some<string>;
}

export interface EvaluateOptions extends ProblemOptions, RiskOptions {
  open?: Some<string | number>;
  /** The JSON of `solve`. */
  plan?: Input;
  budget?: Amount;
  timeLimit?: Amount | null;
  json?: string;
}

/** A table of places needs a radius and a budget, and a model takes neither. */
export interface ExplainOptions extends Partial<ProblemOptions>, RiskOptions {
  budget?: Amount;
  report?: string;
  trace?: string;
  steps?: Amount;
  timeLimit?: Amount | null;
  nodeLimit?: Amount;
  compare?: boolean;
  model?: "subset" | "classical";
  cutsAt?: "candidates" | "nodes";
  initialCut?: boolean;
  with?: Some<string>;
  branching?: string;
  nodeOrder?: string;
}

export interface MilpOptions {
  timeLimit?: Amount | null;
  gap?: Amount;
  absoluteGap?: Amount;
  nodeLimit?: Amount;
  workLimit?: Amount;
  memoryLimit?: Amount;
  start?: Input;
  basis?: Input;
  priorities?: Input;
  pool?: Amount;
  exhaustivePool?: boolean;
  sensitivity?: boolean;
  iis?: boolean;
  method?: Method;
  step?: Some<Amount>;
  neighbourhoodNodes?: Amount;
  neighbourhoodRadius?: Amount;
  without?: Some<string>;
  branching?: string;
  nodeOrder?: string;
  feasibilityTolerance?: Amount;
  integralityTolerance?: Amount;
  seed?: Amount;
  json?: string;
  solution?: string;
  report?: string;
  trace?: string;
  certificate?: string;
  write?: string;
  writeBasis?: string;
  writeIis?: string;
  fixedMps?: boolean;
}

export interface Frontier {
  format: number;
  complete: boolean;
  points: {
    cost: number;
    cvar: number;
    lower_bound: number;
    open: string[];
    uncovered: number[];
    assignments?: Record<string, unknown>[];
  }[];
  [more: string]: unknown;
}

export interface Solution {
  format: number;
  status: "optimal" | "infeasible" | "unbounded" | "time_limit" | "node_limit" | "interrupted" | (string & {});
  objective: number | null;
  bound: number | null;
  values: Record<string, number>;
  [more: string]: unknown;
}

export interface TwoObjectives {
  format: number;
  complete: boolean;
  points: { objectives: [number, number]; values: Record<string, number> }[];
  [more: string]: unknown;
}

export interface Evaluation {
  format: number;
  exact: boolean;
  cost: number;
  cvar: number;
  cvar_interval: [number, number] | null;
  mean: number;
  mean_interval: [number, number] | null;
  open: string[];
  uncovered: number[];
  [more: string]: unknown;
}
