// The control-flow graphs, which ../svg.rs has drawn.
/* exported GraphView */

/** A graph that is too wide for its pane shrinks to this share of its size, and then scrolls. */
const MIN_SCALE = 0.72;

class GraphView {
  /**
   * @param {HTMLTemplateElement} template
   * @param {(statement: number) => void} onSelect
   */
  constructor(template, onSelect) {
    this.pane = byId("graph");
    this.pane.replaceChildren();
    for (const original of template.content.querySelectorAll("svg")) {
      const graph = this.pane.appendChild(document.importNode(original, true));
      graph.style.minWidth = `${MIN_SCALE * Number(graph.getAttribute("width"))}px`;
    }
    this.cursor = document.createElementNS("http://www.w3.org/2000/svg", "rect");
    this.cursor.classList.add("cursor");
    this.pane.onclick = ({ target, clientY }) => {
      const node = target instanceof Element ? target.closest(".node") : null;
      const lines = Array.from(node?.querySelectorAll("text") ?? []);
      const hit = lines.find((line) => clientY <= line.getBoundingClientRect().bottom + 2);
      if (node) onSelect(Number((hit ?? lines.at(-1))?.dataset.at));
    };
  }

  /** @param {Results} results */
  show({ invariants, untaken }) {
    /** @param {string | null | undefined} statement */
    const isDead = (statement) => invariants[Number(statement ?? NaN)] === null;
    const neverTaken = new Set(untaken.map(String));
    for (const node of this.pane.querySelectorAll(".node")) {
      const lines = node.querySelectorAll("text");
      node.classList.toggle("dead", isDead(lines[0].dataset.at));
      lines.forEach((line) => line.classList.toggle("dead", isDead(line.dataset.at)));
    }
    for (const edge of this.pane.querySelectorAll(".edge")) {
      const [from, when] = [edge.getAttribute("data-from"), edge.getAttribute("data-when")];
      edge.classList.toggle("dead", isDead(from) || neverTaken.has(`${from},${when}`));
    }
  }

  /** @param {number} statement */
  select(statement) {
    this.cursor.parentElement?.classList.remove("selected");
    this.cursor.remove();
    const line = Array.from(this.pane.querySelectorAll(`text[data-at="${statement}"]`)).at(-1);
    const frame = line?.parentElement?.firstElementChild;
    if (!line || !frame) return;
    this.cursor.setAttribute("x", "3");
    this.cursor.setAttribute("y", String(Number(line.getAttribute("y")) - 10));
    this.cursor.setAttribute("width", String(Number(frame.getAttribute("width")) - 6));
    this.cursor.setAttribute("height", "20");
    frame.after(this.cursor);
    line.parentElement?.classList.add("selected");
    reveal(this.pane, this.cursor);
  }
}
