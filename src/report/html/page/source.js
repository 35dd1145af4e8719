// The program's text, with its invariants, dead code and findings.
/* exported SourceView */

const KEYWORDS = new RegExp(
  "\\b(?:if|then|else|elif|fi|end|while|do|done|od|for|repeat|until|skip|assert|assume|halt|" +
    "break|continue|return|goto|switch|case|default|true|false|not|and|or|print|void|char|" +
    "short|int|long|signed|unsigned|_Bool|bool|const|static|extern|typedef|enum|sizeof)\\b",
  "gi",
);

/** The classes that a character can have, each of which is one bit of its style. */
const STYLES = ["keyword", "number", "comment", "dead", "note", "warning", "error"];

/** The browser lays out only the chunks that are in sight. */
const CHUNK_LINES = 100;

class SourceView {
  /**
   * @param {Detail} detail
   * @param {(statement: number) => void} onSelect
   */
  constructor(detail, onSelect) {
    const { text, statements } = detail;
    this.detail = detail;
    this.pane = byId("source");
    const breaks = text.matchAll(/\r\n?|\n/g);
    this.lineStarts = [0, ...Array.from(breaks, (it) => it.index + it[0].length)];
    if (this.lineStarts.length > 1 && this.lineStarts.at(-1) === text.length) this.lineStarts.pop();
    /** The innermost statement at each character. */
    this.owners = new Int32Array(text.length).fill(-1);
    statements.forEach((span, statement) => span && this.owners.fill(statement, ...span));
    /** @type {HTMLElement[]} */
    this.rows = [];
    /** @type {Map<number, HTMLElement>} By statement. */
    this.annotations = new Map();
    /** @type {Element[]} */
    this.selected = [];
    this.pane.style.setProperty("--digits", String(String(this.lineStarts.length).length));
    this.pane.onclick = ({ target }) => {
      const hit = target instanceof Element && target.closest("[data-at]");
      if (hit instanceof HTMLElement) onSelect(Number(hit.dataset.at));
    };
  }

  /**
   * The line of `offset`, counted from 0.
   * @param {number} offset
   */
  lineAt(offset) {
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle;
    }
    return low;
  }

  /** @param {Results} results */
  show(results) {
    const { statements, loops } = this.detail;
    const styles = this.styles(results);
    const isLoop = new Set(loops);
    this.rows = this.lineStarts.map((_, line) => this.row(line, styles));
    this.annotations.clear();
    statements.forEach((span, statement) => {
      const row = span && this.rows[this.lineAt(span[0])];
      if (!row || (row.dataset.at && !isLoop.has(statement))) return;
      row.dataset.at ??= String(statement);
      const annotation = this.annotation(results, statement, isLoop.has(statement));
      annotation?.style.setProperty("--indent", String(this.indentation(span[0])));
      if (annotation) row.lastElementChild?.before(annotation);
    });
    for (const { place, severity, message } of results.findings) {
      const row = place && this.rows[this.lineAt(place[0])];
      row?.append(element("div", `message ${severity}`, ...prose(message)));
    }

    const content = document.createDocumentFragment();
    for (let line = 0; line < this.rows.length; line += CHUNK_LINES) {
      const chunk = element("div", "chunk", ...this.rows.slice(line, line + CHUNK_LINES));
      content.append(chunk);
    }
    const isAnalyzed = results.invariants.length > 0;
    const exit = isAnalyzed && this.annotation(results, statements.length, false);
    if (exit) content.append(element("div", "row exit", exit));
    this.pane.replaceChildren(content);
  }

  /** @param {Results} results */
  styles({ dead, findings }) {
    const { text, comments } = this.detail;
    const styles = new Uint8Array(text.length);
    /** @type {(name: string, start: number, end: number) => void} */
    const add = (name, start, end) => {
      const bit = 1 << STYLES.indexOf(name);
      for (let at = start; at < end; at++) styles[at] |= bit;
    };
    for (const it of text.matchAll(KEYWORDS)) add("keyword", it.index, it.index + it[0].length);
    for (const it of text.matchAll(/\b\d\w*/g)) add("number", it.index, it.index + it[0].length);
    for (const span of comments) styles.fill(1 << STYLES.indexOf("comment"), ...span);
    for (const span of dead) add("dead", ...span);
    for (const { place, rule, severity } of findings) {
      if (!place || rule === "dead-code") continue;
      const lineEnd = this.lineStarts[this.lineAt(place[0]) + 1] ?? text.length;
      add(severity, place[0], Math.min(place[1], lineEnd));
    }
    return styles;
  }

  /**
   * @param {number} line
   * @param {Uint8Array} styles
   */
  row(line, styles) {
    const { owners, lineStarts, detail } = this;
    const text = detail.text.slice(lineStarts[line], lineStarts[line + 1]).trimEnd();
    const [start, indent] = [lineStarts[line], text.length - text.trimStart().length];
    const code = element("div", "code", text.slice(0, indent));
    code.dataset.line = String(line + 1);
    for (let from = start + indent, to = from; from < start + text.length; from = to) {
      const isAlike = () => owners[to] === owners[from] && styles[to] === styles[from];
      while (to < start + text.length && isAlike()) to++;
      const classes = STYLES.filter((_, bit) => styles[from] & (1 << bit));
      const piece = element("span", classes.join(" "), detail.text.slice(from, to));
      const isFiller = classes.includes("comment") || /^\s*;+\s*$/.test(piece.textContent);
      if (owners[from] >= 0 && !isFiller) piece.dataset.at = String(owners[from]);
      code.append(piece);
    }
    return element("div", "row", code);
  }

  /**
   * What holds at `statement`, unless nothing gets there or nothing is known.
   * @param {Results} results
   * @param {number} statement
   * @param {boolean} isLoop
   */
  annotation(results, statement, isLoop) {
    const id = results.invariants[statement];
    const text = id === null ? null : this.detail.texts[id];
    if (text === null || (text === "true" && !isLoop)) return null;
    const made = element("div", isLoop ? "invariant loop" : "invariant", text);
    made.dataset.at = String(statement);
    this.annotations.set(statement, made);
    return made;
  }

  /**
   * The columns by which the line of `offset` is indented.
   * @param {number} offset
   */
  indentation(offset) {
    const start = this.lineStarts[this.lineAt(offset)];
    const lead = this.detail.text.slice(start, Math.min(offset, start + 40));
    return lead.replace(/\S.*/s, "").replaceAll("\t", "    ").length;
  }

  /**
   * Highlights `statement`, and brings into sight its start or else `offset`.
   * @param {number} statement
   * @param {number} [offset]
   */
  select(statement, offset = this.detail.statements[statement]?.[0]) {
    this.selected.forEach((each) => each.classList.remove("selected"));
    const isEnd = statement === this.detail.statements.length;
    const row = offset === undefined ? null : this.rows[this.lineAt(offset)];
    const target = row ?? (isEnd ? this.pane.querySelector(".exit") : null);
    const pieces = this.pane.querySelectorAll(`span[data-at="${statement}"]`);
    this.selected = target ? [target, ...pieces] : [];
    this.selected.forEach((each) => each.classList.add("selected"));
    if (target) reveal(this.pane, target);
  }

  /**
   * Shows a state on the way to the fixpoint in place of the invariant of `statement`, and gives a
   * function that puts the invariant back.
   * @param {number} statement
   * @param {Node[]} state
   */
  preview(statement, state) {
    const annotation = this.annotations.get(statement);
    const interim = element("div", "invariant loop interim", ...state);
    interim.style.cssText = annotation?.style.cssText ?? "";
    annotation?.replaceWith(interim);
    return () => interim.replaceWith(annotation ?? "");
  }
}
