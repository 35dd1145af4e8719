// Clicks through HTML reports in headless Chromium. IMPCHECK names the command to test, and
// CHROMIUM may name the browser.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, afterEach, test } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const DOUBLING = `n := rand(0, 100);
i := 0; d := 0;
while i < n do
  i := i + 1;
  d := d + 2
done;
assert d = 2 * n;
if d > 2 * n then
  d := 200
fi
`;

const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? candidates.find(existsSync),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"],
});
const scratch = mkdtempSync(join(tmpdir(), "impcheck-"));

/** @type {string[]} Console messages, exceptions, dialogs and requests for anything else. */
const complaints = [];

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  assert.deepEqual(complaints.splice(0), []);
});

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/**
 * Opens the report that `command` makes of a folder that holds `files`.
 * @param {string} command
 * @param {Record<string, string>} files
 */
async function open(command, files) {
  const cwd = mkdtempSync(join(scratch, "case-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const args = [...command.split(" "), "--format=html", ...Object.keys(files)];
  const { stdout } = spawnSync(process.env.IMPCHECK, args, { cwd, maxBuffer: Infinity });
  writeFileSync(join(cwd, "report.html"), stdout);
  const address = pathToFileURL(join(cwd, "report.html")).href;

  const page = await browser.newPage({ offline: true, viewport: { width: 1400, height: 900 } });
  page.setDefaultTimeout(120_000);
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.stack));
  page.on("dialog", (dialog) => complaints.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() === address || complaints.push(request.url()));
  await page.goto(address);
  /** @param {string} selector */
  const texts = (selector) => page.locator(selector).allTextContents();
  /** @param {...string} keys */
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  return { page, texts, press, bytes: stdout.length };
}

test("selecting in the source selects in the graph, and the other way round", async () => {
  const { page, texts } = await open("analyze", { "a.imp": DOUBLING });
  await page.locator(".code .keyword", { hasText: "while" }).click();
  assert.deepEqual(await texts(".node.selected text"), ["3 while i < n"]);
  assert.match((await texts("#selection"))[0], /d == 2 \* i/);

  await page.locator(".node text", { hasText: "d := d + 2" }).click();
  assert.deepEqual(await texts(".row.selected .code"), ["  d := d + 2"]);

  await page.locator("#findings .entry", { hasText: "dead-code" }).click();
  assert.deepEqual(await texts(".node.selected.dead text"), ["9 d := 200"]);
  assert.match((await texts("#selection"))[0], /unreachable/);
  assert.deepEqual(await texts("#selection .explanation code"), ["d > 2 * n"]);
});

test("the domains can be switched, and the selection stays", async () => {
  const { page, texts } = await open("compare --domains=interval,polyhedra", { "a.imp": DOUBLING });
  await page.locator(".code .keyword", { hasText: "assert" }).click();
  assert.deepEqual(await texts("#selection .badge"), ["unknown"]);
  assert.deepEqual(await texts(".code .dead, .node.dead"), []);

  await page.getByRole("button", { name: /^polyhedra/ }).click();
  assert.deepEqual(await texts("#selection .badge"), ["proved"]);
  assert.equal((await texts(".code .dead")).join(""), "d := 200");
  assert.deepEqual(await texts(".edge.dead text"), ["true"]);
});

test("stepping shows widening and then narrowing", async () => {
  const files = { "a.imp": "x := 0;\nwhile x < 10 do x := x + 3 done" };
  const { page, texts } = await open("analyze --domain=interval", files);
  const states = [];
  while (!/^(\d+) of \1$/.test((await texts("#step-count"))[0])) {
    await page.getByRole("button", { name: "Next step" }).click();
    states.push((await texts("#source .interim"))[0]);
  }
  assert.equal(states[0], "enterx == 0");
  assert.ok(states.some((it) => it.startsWith("widen")));
  assert.equal(states.at(-1), "narrow0 <= x && x <= 12");
  await page.locator("#step").fill("0");
  assert.deepEqual(await texts("#source .loop"), ["0 <= x && x <= 12"]);
});

test("a step marks only what has changed", async () => {
  const files = { "a.imp": "x := 0;\nwhile any > 0 do x := x + 3 done" };
  const { page, texts } = await open("analyze --domain=interval --thresholds=false", files);
  await page.locator("#steps .entry", { hasText: "widen" }).click();
  assert.deepEqual(await texts("#source .interim .conjunct"), ["x >= 0"]);
  assert.deepEqual(await texts("#source .interim :is(mark, del)"), ["x <= 3"]);
});

test("a project's overview has a row for each function, which leads to it", async () => {
  const half = "int half(int n) { return n / 2; }";
  const files = { "a.c": `${half}\nint share(int n) {\n  return 9 / n;\n}`, "b.c": half };
  const { page, texts } = await open("analyze", files);
  await page.getByRole("button", { name: "2 functions" }).click();
  assert.deepEqual(await texts("#files a"), ["a.c", "half", "share", "b.c"]);
  assert.deepEqual(await texts("#files .function td.violated"), ["1"]);
  await page.locator("#filter").fill("shar");
  assert.deepEqual(await texts("#files a"), ["a.c", "share"]);
  await page.getByRole("link", { name: "share" }).click();
  await page.getByRole("heading", { name: "a.c" }).waitFor();
  assert.match((await texts("#selected-place"))[0], /3/);
});

test("a corpus can be sorted, filtered and visited by keyboard", async () => {
  const files = { "a.imp": "skip", "b.imp": DOUBLING, "c.imp": "while", "d.imp": "" };
  const { page, texts, press } = await open("compare --domains=interval,polyhedra", files);
  await page.getByRole("button", { name: "Lines" }).press("Enter");
  assert.equal((await texts("#files a"))[0], "b.imp");
  await press("Enter");
  assert.equal((await texts("#files a")).at(-1), "b.imp");
  await page.locator("#filter").pressSequentially("d.i");
  assert.deepEqual(await texts("#files a"), ["d.imp"]);
  await page.locator("#filter").fill("");

  for (const name of Object.keys(files)) {
    await page.getByRole("link", { name }).press("Enter");
    await page.getByRole("heading", { name }).waitFor();
    await press("ArrowDown", "j", "k", "d", "n", "p", "]", "]", "[", "i", "Escape");
    await page.getByRole("heading", { name: "4 files" }).waitFor();
    assert.deepEqual(await texts(":focus"), [name]);
  }
  await page.getByRole("link", { name: "c.imp" }).click();
  await page.locator("#findings .entry", { hasText: "syntax" }).click();
});

test("the keys move the selection, and switch the invariants and the theme", async () => {
  const { page, texts, press } = await open("analyze", { "a.imp": DOUBLING });
  await press("ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp");
  assert.equal((await texts(".code .selected")).join(""), "d := 0");
  await press("n", "i");
  assert.deepEqual(await texts(".row.selected .code"), ["  d := 200"]);
  assert.equal(await page.locator(".invariant:visible").count(), 1);

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  assert.notEqual(await background(), light);
  await press("t");
  assert.equal(await background(), light);
});

test("HTML in names and comments stays text", async () => {
  const markup = `</script></template></svg><img src=x onerror="alert(1)"><!-- &amp; 😀`;
  const name = `<img src=x onerror="alert(1)">&amp;.imp`;
  const lines = [`// ${markup}`, `x := /* </text><b> */ 1;`, `assert x < /* ${markup} */ 0`];
  const files = { [name]: lines.join("\r\n"), "b.c": markup };
  const { page, texts, press } = await open("analyze", files);
  await page.getByRole("link", { name }).click();
  await page.getByRole("heading", { name }).waitFor();
  await press("n");
  assert.deepEqual(await texts(".code"), lines);
  assert.equal((await texts(".code .error")).join(""), lines[2]);
  assert.equal((await texts(".node text"))[0], "2 x := /* </text><b> */ 1");
  assert.equal(await page.title(), `${name} · impcheck`);
  assert.equal(await page.locator("img, b").count(), 0);
});

test("in 10,000 lines, a selection comes into sight in both panes", async () => {
  const part = "i := 0;\nwhile i < 9 do\n  i := i + 1\ndone;\nif i < y then y := y - i fi;\n";
  const files = { "a.imp": `${part.repeat(2000)}assert i = 0` };
  const { page, press, bytes } = await open("analyze --domain=interval", files);
  assert.ok(bytes < 5e6, `${bytes} bytes`);
  await press("n");
  await page.waitForFunction(() =>
    [".row.selected", ".cursor"].every((selector) => {
      const target = document.querySelector(selector);
      const box = target.getBoundingClientRect();
      const view = target.closest(".scroll").getBoundingClientRect();
      return view.top <= box.top && box.bottom <= view.bottom;
    }),
  );
  assert.equal(await page.locator(".row.selected .code").getAttribute("data-line"), "10001");
});
