// One file's view: keeps the source, the graph and the panels on the same statement and set-up.
/* exported FileView */

class FileView {
  /**
   * @param {HTMLTemplateElement} template
   * @param {Summary} summary
   * @param {number} setup
   */
  constructor(template, summary, setup) {
    this.summary = summary;
    this.detail = /** @type {Detail} */ (readJson(template, "detail"));
    this.source = new SourceView(this.detail, (statement) => this.select(statement));
    this.graph = new GraphView(template, (statement) => this.select(statement));
    /** The selected statement and finding; -1 for none. */
    this.statement = this.finding = -1;
    this.results = this.detail.results[0];
    /** @type {HTMLElement[]} */
    this.entries = [];
    /** @type {Stepper | undefined} */
    this.stepper = undefined;
    this.showSetup(setup);
    this.source.pane.scrollTop = this.graph.pane.scrollTop = 0;
  }

  /** @param {number} setup A file that could not be read has only the first. */
  showSetup(setup) {
    this.results = this.detail.results[setup] ?? this.detail.results[0];
    this.source.show(this.results);
    this.graph.show(this.results);
    this.entries = showFindings(this.results.findings, (index) => this.selectFinding(index));
    this.stepper = new Stepper(this);
    this.highlight(this.statement);
  }

  /**
   * Selects a statement, and leaves the steps of the fixpoint.
   * @param {number} statement
   * @param {number} [finding]
   */
  select(statement, finding) {
    if (this.stepper && this.stepper.index >= 0) this.stepper.go(-1);
    this.highlight(statement, finding);
  }

  /**
   * @param {number} statement
   * @param {number} [finding]
   */
  highlight(statement, finding = -1) {
    this.entries[this.finding]?.removeAttribute("aria-current");
    [this.statement, this.finding] = [statement, finding];
    this.entries[finding]?.setAttribute("aria-current", "true");
    this.source.select(statement, this.results.findings[finding]?.place?.[0]);
    this.graph.select(statement);
    showSelection(this, this.results.findings[finding]);
  }

  /** @param {number} index */
  selectFinding(index) {
    const { place } = this.results.findings[index];
    this.select(place ? (this.source.owners[place[0]] ?? -1) : -1, index);
    reveal(byId("findings"), this.entries[index]);
  }

  /** @param {number} offset Selects the first statement from there on. */
  selectFrom(offset) {
    this.select(this.detail.statements.findIndex((span) => span && span[0] >= offset));
  }

  /** @param {1 | -1} direction */
  moveToStatement(direction) {
    const { statements } = this.detail;
    let next = this.statement + direction;
    while (statements[next] === null) next += direction;
    if (next >= 0 && next < this.results.invariants.length) this.select(next);
  }

  /** @param {1 | -1} direction */
  moveToFinding(direction) {
    const count = this.results.findings.length;
    const from = this.finding < 0 && direction < 0 ? 0 : this.finding;
    if (count > 0) this.selectFinding((from + direction + count) % count);
  }
}
