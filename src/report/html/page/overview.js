// The table of all files, and the totals in the header.
/* exported Overview, showTotals, sumOf */

/** @type {["proved", "unreachable", "unknown", "violated"]} */
const VERDICTS = ["proved", "unreachable", "unknown", "violated"];

/** @typedef {{ index: number, summary: Summary, totals: Totals }} Row */

/** @type {[heading: string, value: (row: Row) => string | number, className: string][]} */
const COLUMNS = [
  ["File", (row) => row.summary.path, "path"],
  ["Lines", (row) => row.summary.lines, ""],
  ["Proved", (row) => row.totals.proved, "proved"],
  ["Unreachable", (row) => row.totals.unreachable, ""],
  ["Unknown", (row) => row.totals.unknown, "unknown"],
  ["Violated", (row) => row.totals.violated, "violated"],
  ["Dead", (row) => row.totals.dead_regions, ""],
  ["Findings", (row) => row.totals.errors + row.totals.warnings, ""],
];

/**
 * @param {Summary} summary
 * @param {number} setup A file that could not be read has only the first.
 */
function totalsOf({ setups }, setup) {
  return (setups[setup] ?? setups[0])[1];
}

/**
 * @param {Summary[]} summaries
 * @param {number} setup
 * @returns {(key: keyof Totals) => number}
 */
function sumOf(summaries, setup) {
  return (key) => summaries.reduce((sum, summary) => sum + totalsOf(summary, setup)[key], 0);
}

/** @param {(key: keyof Totals) => number} sum */
function showTotals(sum) {
  const badges = VERDICTS.map((verdict) => [verdict, sum(verdict), `${sum(verdict)} ${verdict}`]);
  badges.push(["", sum("dead_regions"), plural(sum("dead_regions"), "dead region")]);
  badges.push(["error", sum("refused"), `${sum("refused")} not analyzed`]);
  const present = badges.filter(([, count]) => count);
  const made = present.map(([tone, , text]) => element("span", `badge ${tone}`, String(text)));
  byId("totals").replaceChildren(...made);
}

class Overview {
  /** @param {Summary[]} summaries */
  constructor(summaries) {
    this.summaries = summaries;
    this.setup = 0;
    this.column = 0;
    this.isDescending = false;
    this.filter = /** @type {HTMLInputElement} */ (byId("filter"));
    this.filter.oninput = () => this.show(this.setup);
    this.headings = COLUMNS.map(([heading, , className], column) => {
      const sort = button("", () => this.sortBy(column), heading);
      return element("th", className === "path" ? className : "", sort);
    });
    byId("headings").replaceChildren(...this.headings, element("th", "", "Checks"));
  }

  /** @param {number} column Counts start with the largest. */
  sortBy(column) {
    this.isDescending = column === this.column ? !this.isDescending : column > 0;
    this.column = column;
    this.show(this.setup);
  }

  /** @param {number} setup */
  show(setup) {
    this.setup = setup;
    const order = this.isDescending ? "descending" : "ascending";
    this.headings.forEach((each, at) => (each.ariaSort = at === this.column ? order : null));
    const wanted = this.filter.value.toLowerCase();
    const rows = this.summaries
      .map((summary, index) => ({ index, summary, totals: totalsOf(summary, setup) }))
      .filter((row) => row.summary.path.toLowerCase().includes(wanted));
    const { compare } = new Intl.Collator("en", { numeric: true });
    const key = (/** @type {Row} */ row) => String(COLUMNS[this.column][1](row));
    rows.sort((a, b) => compare(key(a), key(b)) * (this.isDescending ? -1 : 1));

    const body = byId("files");
    const none = element("tr", "", element("td", "path faint", "No files."));
    body.replaceChildren(...(rows.length > 0 ? [] : [none]));
    rows.forEach((row) => body.append(this.row(row)));
  }

  /** @param {Row} row */
  row(row) {
    const link = element("a", "", row.summary.path);
    link.href = `#${row.index + 1}`;
    const name = element("td", "path", link);
    if (row.totals.refused) name.append(" ", element("span", "badge error", "not analyzed"));
    const counts = COLUMNS.slice(1).map(([, value, className]) =>
      element("td", value(row) ? className : "zero", String(value(row))),
    );
    const shares = VERDICTS.map((verdict) => {
      const share = element("span", verdict);
      share.style.flexGrow = String(row.totals[verdict]);
      return share;
    });
    const bar = element("td", "", element("div", "shares", ...shares));
    return element("tr", "", name, ...counts, bar);
  }
}
