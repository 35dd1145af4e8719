// The table of all files and their functions, and the totals in the header.
/* exported Overview, showTotals, sumOf */

/** @type {["proved", "unreachable", "unknown", "violated"]} */
const VERDICTS = ["proved", "unreachable", "unknown", "violated"];

/** @typedef {{ name: string, link: string, lines: number, totals: Totals }} Row */

/** @type {[heading: string, value: (row: Row) => string | number, className: string][]} */
const COLUMNS = [
  ["File", (row) => row.name, "path"],
  ["Lines", (row) => row.lines, ""],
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
    /** The positions of the files whose functions are listed. */
    this.unfolded = new Set(summaries.length === 1 ? [0] : []);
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
    const isWanted = (/** @type {Row} */ row) => row.name.toLowerCase().includes(wanted);
    const files = this.summaries.map((summary, index) => {
      const file = { name: summary.path, link: `#${index + 1}`, lines: summary.lines };
      const functions = summary.functions.map(({ name, path, start, lines, totals }) => ({
        name: path ? `${name} (${path})` : name,
        link: start === null ? file.link : `${file.link}:${start}`,
        lines,
        totals: totals[setup] ?? totals[0],
      }));
      return { ...file, totals: totalsOf(summary, setup), index, functions };
    });

    const body = byId("files");
    body.replaceChildren();
    for (const file of this.sorted(files)) {
      const functions = isWanted(file) ? file.functions : file.functions.filter(isWanted);
      if (!isWanted(file) && functions.length === 0) continue;
      const isUnfolded = this.unfolded.has(file.index) || !isWanted(file);
      const row = body.appendChild(this.row(file, ""));
      if (isWanted(file) && functions.length > 0) {
        row.cells[0].append(this.foldButton(file.index, functions.length, isUnfolded));
      }
      if (isUnfolded) this.sorted(functions).forEach((it) => body.append(this.row(it, "function")));
    }
    const none = element("tr", "", element("td", "path faint", "No files."));
    if (!body.hasChildNodes()) body.append(none);
  }

  /**
   * @template {Row} T
   * @param {T[]} rows
   */
  sorted(rows) {
    const { compare } = new Intl.Collator("en", { numeric: true });
    const key = (/** @type {Row} */ row) => String(COLUMNS[this.column][1](row));
    return rows.sort((a, b) => compare(key(a), key(b)) * (this.isDescending ? -1 : 1));
  }

  /**
   * @param {number} index
   * @param {number} count
   * @param {boolean} isUnfolded
   */
  foldButton(index, count, isUnfolded) {
    const toggle = () => {
      if (!this.unfolded.delete(index)) this.unfolded.add(index);
      this.show(this.setup);
      byId(`fold-${index}`).focus();
    };
    const made = button("fold", toggle, plural(count, "function"));
    [made.id, made.ariaExpanded] = [`fold-${index}`, String(isUnfolded)];
    return made;
  }

  /**
   * @param {Row} row
   * @param {string} kind
   */
  row(row, kind) {
    const link = element("a", "", row.name);
    link.href = row.link;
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
    return element("tr", kind, name, ...counts, bar);
  }
}
