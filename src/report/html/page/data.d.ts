// What ../data.rs writes. A statement is named by its position in `Detail.statements`, and the end
// of the program by the position after the last.

/** A start and an end in `Detail.text`. */
type Span = [number, number];

/** A position in `Detail.texts`. */
type TextId = number;

interface Totals {
  refused: number;
  proved: number;
  unreachable: number;
  unknown: number;
  violated: number;
  dead_regions: number;
  errors: number;
  warnings: number;
}

interface Summary {
  path: string;
  lines: number;
  setups: [name: string, totals: Totals][];
  functions: FunctionSummary[];
}

interface FunctionSummary {
  name: string;
  /** The file that holds it, or else where it starts in `Detail.text`. */
  path: string | null;
  start: number | null;
  lines: number;
  /** One for each of `Summary.setups`. */
  totals: Totals[];
}

interface Detail {
  text: string;
  comments: Span[];
  /** Here and below, a null span lies in a header. */
  statements: (Span | null)[];
  loops: number[];
  /** One for each of `Summary.setups`. */
  results: Results[];
  texts: string[];
}

interface Results {
  /** Null where no execution gets. */
  invariants: (TextId | null)[];
  untaken: [statement: number, outcome: boolean][];
  dead: Span[];
  checks: [place: Span | null, kind: string, verdict: TextId][];
  findings: Finding[];
  steps: [statement: number, setup: TextId, phase: TextId, state: TextId][];
}

interface Finding {
  place: Span | null;
  location: string;
  rule: string;
  severity: "note" | "warning" | "error";
  message: string;
  help: string | null;
  command: string | null;
}
