// The list of findings, and what is known of the selected statement.
/* exported showFindings, showSelection */

/**
 * Gives the entries of the list.
 * @param {Finding[]} findings
 * @param {(index: number) => void} onChoice
 */
function showFindings(findings, onChoice) {
  const entries = findings.map(({ severity, rule, location, message }, index) => {
    const text = element("span", "", ...prose(message), " ", element("span", "rule", rule));
    const badge = element("span", `badge ${severity}`, severity);
    return button("entry", () => onChoice(index), element("span", "line", location), badge, text);
  });
  byId("finding-count").textContent = findings.length > 0 ? String(findings.length) : "";
  const list = byId("findings");
  list.replaceChildren(...(findings.length > 0 ? [] : [element("p", "empty", "No findings.")]));
  entries.forEach((entry) => list.append(entry));
  return entries;
}

/**
 * @param {FileView} view
 * @param {Finding} [finding] The one that led to the selection.
 */
function showSelection(view, finding) {
  const { detail, statement, source } = view;
  const span = detail.statements[statement];
  const line = span && source.lineAt(span[0]) + 1;
  const isEnd = statement === detail.statements.length && view.results.invariants.length > 0;
  const where = detail.loops.includes(statement) ? "at the test of the loop on" : "before";
  byId("selected-place").textContent = isEnd ? "at the end" : line ? `${where} line ${line}` : "";

  const parts = finding ? [explanation(finding)] : [];
  if (span || isEnd) parts.push(facts(view));
  const hint = element("p", "empty", "Select a statement in the source or in the graph.");
  byId("selection").replaceChildren(...(parts.length > 0 ? parts : [hint]));
}

/**
 * @param {Finding} finding
 * @returns {HTMLElement}
 */
function explanation({ severity, message, help, command }) {
  const made = element("div", `explanation ${severity}`, element("div", "", ...prose(message)));
  if (help) made.append(element("div", "faint", ...prose(help)));
  if (command) made.append(element("code", "command", command));
  return made;
}

/**
 * What each set-up knows at the selected statement, and the verdicts on its checks.
 * @param {FileView} view
 */
function facts({ summary, detail, results, statement, source }) {
  const list = element("dl", "");
  detail.results.forEach((each, index) => {
    const id = each.invariants[statement];
    const fact =
      id === null ? element("span", "faint", "unreachable") : condition(detail.texts[id]);
    const name = detail.results.length > 1 ? summary.setups[index][0] : "holds";
    list.append(element("dt", each === results ? "chosen" : "", name), element("dd", "", fact));
  });
  for (const [place, kind, id] of results.checks) {
    if (!place || source.owners[place[0]] !== statement) continue;
    const [verdict, ...grounds] = detail.texts[id].split(" ");
    const badge = element("span", `badge ${verdict}`, verdict);
    const subject = element("code", "", detail.text.slice(...place).replace(/\s+/g, " "));
    const rest = element("span", "faint", grounds.join(" "));
    list.append(element("dt", "", kind), element("dd", "", subject, " ", badge, " ", rest));
  }
  return list;
}
