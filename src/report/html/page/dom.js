// Small helpers. All text enters the page as text nodes, so none is ever read as markup.
/* exported byId, button, choices, condition, conjuncts, plural, prose, readJson, reveal */

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.map((child) => (typeof child === "string" ? printable(child) : child)));
  return made;
}

/**
 * Replaces the characters that are invisible or that reorder the text round them.
 * @param {string} text
 */
function printable(text) {
  return text.replace(/(?![\t\n])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

/**
 * @param {string} className
 * @param {() => void} action
 * @param {...(Node | string)} children
 */
function button(className, action, ...children) {
  const made = element("button", className, ...children);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/**
 * Fills `group` with buttons of which one is pressed, and gives a function that presses the next.
 * @param {HTMLElement} group
 * @param {(Node | string)[]} labels
 * @param {number} chosen
 * @param {(index: number) => void} onChoice
 */
function choices(group, labels, chosen, onChoice) {
  const buttons = labels.map((label, index) => button("", () => choose(index), label));
  const mark = () => buttons.forEach((each, at) => (each.ariaPressed = String(at === chosen)));
  /** @param {number} index */
  function choose(index) {
    chosen = index;
    mark();
    onChoice(index);
  }
  mark();
  group.replaceChildren(...buttons);
  return () => choose((chosen + 1) % Math.max(labels.length, 1));
}

/**
 * The parts of a condition between the `&&` that are outside all brackets.
 * @param {string} text
 */
function conjuncts(text) {
  /** @type {string[]} */
  const parts = [];
  let depth = 0;
  for (const piece of text.split(" && ")) {
    parts.push(depth > 0 ? `${parts.pop()} && ${piece}` : piece);
    depth += piece.split("(").length - piece.split(")").length;
  }
  return parts;
}

/**
 * One spelling for both `x >= 0` and `0 <= x`.
 * @param {string} part
 */
function oriented(part) {
  return part.replace(/^([^<>=|]+) >(=?) ([^<>=|]+)$/, "$3 <$2 $1");
}

/**
 * @param {string} text
 * @param {string[]} [known] If given, the other conjuncts are marked as new.
 */
function condition(text, known) {
  const made = element("code", "condition");
  const old = known && new Set(known.map(oriented));
  conjuncts(text).forEach((part, index) => {
    if (index > 0) made.append(element("span", "and", " && "));
    made.append(element(old && !old.has(oriented(part)) ? "mark" : "span", "conjunct", part));
  });
  return made;
}

/**
 * A message, with what it quotes between backticks set as code.
 * @param {string} text
 */
function prose(text) {
  const parts = text.split(/`([^`]+)`/);
  return parts.map((part, at) => (at % 2 ? element("code", "quoted", part) : part));
}

/**
 * @param {number} count
 * @param {string} noun
 */
function plural(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {HTMLTemplateElement} template
 * @param {string} name
 * @returns {unknown}
 */
function readJson(template, name) {
  return JSON.parse(template.content.querySelector(`script.${name}`)?.textContent ?? "null");
}

/**
 * Scrolls `pane`, and nothing round it, until `target` is well within sight.
 * @param {HTMLElement} pane
 * @param {Element} target
 */
function reveal(pane, target) {
  const [view, box] = [pane.getBoundingClientRect(), target.getBoundingClientRect()];
  const margin = Math.min(40, view.height / 8);
  if (box.top < view.top + margin || box.bottom > view.bottom - margin) {
    pane.scrollTop += box.top - view.top - Math.max(view.height - box.height, 0) / 2;
  }
  if (box.left < view.left || box.right > view.right) {
    pane.scrollLeft += box.left - view.left - Math.max(view.width - box.width, 0) / 2;
  }
}
