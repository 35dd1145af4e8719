// Shows the file that the address names, or the overview, and listens to the keyboard.

const templates = Array.from(document.querySelectorAll("template"));
const summaries = templates.map((each) => /** @type {Summary} */ (readJson(each, "summary")));
const overview = new Overview(summaries);

/** @type {FileView | undefined} */
let fileView;
let chosenSetup = 0;
let nextSetup = () => {};

const INVARIANTS = ["all", "loops", "none"];
const nextInvariants = choices(byId("invariants"), INVARIANTS, 0, (index) => {
  byId("source").dataset.invariants = INVARIANTS[index];
});

function showAddress() {
  // `#2` is the second file, `#2:40` an offset in it, and `#all` the overview.
  const [file, offset] = location.hash.slice(1).split(":");
  const index = templates.length === 1 && file !== "all" ? 0 : Number(file) - 1;
  const summary = summaries[index];
  const previous = fileView && summaries.indexOf(fileView.summary);
  byId("file").hidden = !summary;
  byId("overview").hidden = Boolean(summary);
  byId("back").hidden = !summary || (templates.length === 1 && summary.functions.length < 2);
  byId("title").textContent = summary?.path ?? plural(summaries.length, "file");
  document.title = `${byId("title").textContent} · impcheck`;

  fileView = summary && new FileView(templates[index], summary, chosenSetup);
  if (!fileView) overview.show(chosenSetup);
  if (offset) fileView?.selectFrom(Number(offset));
  showHeader(summary ? [summary] : summaries);
  const link = byId("files").querySelector(`a[href="#${(previous ?? NaN) + 1}"]`);
  if (fileView) byId("source").focus({ preventScroll: true });
  else if (link instanceof HTMLElement) link.focus();
}

/** @param {Summary[]} shown */
function showHeader(shown) {
  const compared = shown.find((each) => each.setups.length > 1);
  const setups = (compared ?? (fileView?.summary))?.setups.filter(([name]) => name) ?? [];
  const labels = setups.map(([name], setup) => {
    const sum = sumOf(shown, setup);
    const safe = sum("proved") + sum("unreachable");
    const checks = safe + sum("unknown") + sum("violated");
    const score = compared && checks > 0 ? ` ${safe}/${checks}` : "";
    return element("span", "", name, element("span", "faint", score));
  });
  byId("setups").hidden = labels.length === 0;
  const next = choices(byId("setups"), labels, chosenSetup, (setup) => {
    chosenSetup = setup;
    if (fileView) fileView.showSetup(setup);
    else overview.show(setup);
    showTotals(sumOf(shown, setup));
  });
  nextSetup = compared ? next : () => {};
  showTotals(sumOf(shown, chosenSetup));
}

function switchTheme() {
  const { style } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  style.colorScheme = (style.colorScheme || system) === "dark" ? "light" : "dark";
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  j: () => fileView?.moveToStatement(1),
  k: () => fileView?.moveToStatement(-1),
  n: () => fileView?.moveToFinding(1),
  p: () => fileView?.moveToFinding(-1),
  "]": () => fileView?.stepper?.move(1),
  "[": () => fileView?.stepper?.move(-1),
  d: () => nextSetup(),
  i: nextInvariants,
  t: switchTheme,
  Escape: () => byId("back").hidden || byId("back").click(),
};

/** @param {KeyboardEvent} event */
function onKey(event) {
  // Many keyboards have `[` and `]` behind AltGr, which Windows reports as Ctrl with Alt.
  if (event.metaKey || (event.ctrlKey && !event.altKey) || event.target === byId("filter")) return;
  const keepsArrows = !fileView || byId("dock").contains(document.activeElement);
  const arrow = keepsArrows ? undefined : { ArrowDown: "j", ArrowUp: "k" }[event.key];
  const action = KEYS[arrow ?? event.key];
  if (action) event.preventDefault();
  action?.();
}

byId("theme").onclick = switchTheme;
addEventListener("keydown", onKey);
addEventListener("hashchange", showAddress);
showAddress();
