// Steps through the iterations by which the invariants of the loops were found.
/* exported Stepper */

/** @type {Record<string, string>} */
const PHASES = {
  enter: "The state in which the loop is entered.",
  join: "Joined with the state that came round the loop.",
  widen: "Bounds that kept moving are relaxed or dropped.",
  "give up": "Everything is forgotten.",
  stable: "Another round adds nothing: this is an invariant.",
  narrow: "Another round wins back what widening lost.",
};

/** So many steps on each side of the current one are listed. */
const NEARBY_STEPS = 40;

class Stepper {
  /** @param {FileView} view */
  constructor(view) {
    this.view = view;
    this.steps = view.results.steps;
    /** The current step; -1 while the page shows the results. */
    this.index = -1;
    this.undoPreview = () => {};
    this.slider = /** @type {HTMLInputElement} */ (byId("step"));
    this.slider.max = String(this.steps.length);
    this.slider.disabled = this.steps.length === 0;
    this.slider.oninput = () => this.go(this.slider.valueAsNumber - 1);
    byId("step-back").onclick = () => this.move(-1);
    byId("step-on").onclick = () => this.move(1);
    this.list();
  }

  /**
   * The first move forward starts at the selected loop, if there is one.
   * @param {number} distance
   */
  move(distance) {
    const first = this.steps.findIndex(([statement]) => statement === this.view.statement);
    this.go(this.index < 0 && distance > 0 && first >= 0 ? first : this.index + distance);
  }

  /** @param {number} index */
  go(index) {
    this.undoPreview();
    this.index = Math.max(-1, Math.min(index, this.steps.length - 1));
    if (this.index >= 0) {
      const [statement] = this.steps[this.index];
      this.undoPreview = this.view.source.preview(statement, this.describe(this.index));
      this.view.highlight(statement);
    }
    this.list();
  }

  /**
   * The phase and the state of a step, with what is new since the last step at its loop marked.
   * @param {number} index
   */
  describe(index) {
    const { texts } = this.view.detail;
    const [statement, setup, phaseId, state] = this.steps[index];
    const phase = texts[phaseId];
    const earlier = this.steps.findLast(
      (step, at) => at < index && step[0] === statement && step[1] === setup,
    );
    const known = earlier && phase !== "enter" ? conjuncts(texts[earlier[3]]) : undefined;
    const badge = element("span", `badge ${phase.replace(" ", "-")}`, phase);
    const shown = condition(texts[state], known);
    const parts = conjuncts(texts[state]);
    // A conjunct whose constants have moved is marked already.
    const shape = (/** @type {string} */ part) => oriented(part).replace(/-?\b\d+/g, "");
    const shapes = new Set(parts.map(shape));
    const lost = known?.filter((old) => old !== "true" && !shapes.has(shape(old)));
    if (phase === "widen") lost?.forEach((part) => shown.append(" ", element("del", "", part)));
    return [badge, shown];
  }

  list() {
    const { steps, index, view } = this;
    const pane = byId("steps");
    const hadFocus = pane.contains(document.activeElement);
    this.slider.value = String(index + 1);
    byId("step-count").textContent =
      index < 0 ? plural(steps.length, "step") : `${index + 1} of ${steps.length}`;
    pane.replaceChildren();
    if (steps.length === 0) pane.append(element("p", "empty", "No loop was iterated."));

    const first = Math.max(0, index - NEARBY_STEPS);
    steps.slice(first, index + NEARBY_STEPS).forEach(([statement, setup, phase], offset) => {
      const at = first + offset;
      if (offset === 0 || steps[at - 1][1] !== setup) {
        pane.append(element("h3", "", view.detail.texts[setup]));
      }
      const span = view.detail.statements[statement];
      const line = element("span", "line", span ? String(view.source.lineAt(span[0]) + 1) : "");
      const entry = button("entry", () => this.go(at), line, ...this.describe(at));
      entry.title = PHASES[view.detail.texts[phase]] ?? "";
      if (at === index) entry.ariaCurrent = "step";
      pane.append(entry);
    });
    const current = pane.querySelector("[aria-current]");
    if (!(current instanceof HTMLElement)) return;
    current.append(element("span", "faint meaning", current.title));
    reveal(pane, current);
    if (hadFocus) current.focus({ preventScroll: true });
  }
}
