//! Generated programs of many shapes, each in both languages and at any size.

use std::io::{self, Write};

use fastrand::Rng;

/// A shape of program.
pub struct Workload {
    pub name: &'static str,
    /// The usual size. The benchmark also runs ten times this, unless the size is a depth.
    pub size: usize,
    pub scales: bool,
    pub is_c_only: bool,
    pub write: fn(&mut Writer<'_>, usize) -> io::Result<()>,
}

const fn scaling(
    name: &'static str,
    size: usize,
    write: fn(&mut Writer<'_>, usize) -> io::Result<()>,
) -> Workload {
    Workload { name, size, scales: true, is_c_only: false, write }
}

pub const WORKLOADS: &[Workload] = &[
    scaling("controller", 10_000, controller),
    scaling("straight-line", 20_000, straight_line),
    scaling("live-variables", 1_000, live_variables),
    Workload { is_c_only: true, ..scaling("functions", 1_000, functions) },
    Workload { is_c_only: true, ..scaling("call-tree", 1_000, |to, size| call_tree(to, size, "")) },
    Workload {
        is_c_only: true,
        ..scaling("call-tree-arrays", 1_000, |to, size| call_tree(to, size, CLEARS))
    },
    Workload {
        is_c_only: true,
        ..scaling("call-tree-structs", 1_000, |to, size| call_tree(to, size, APPENDS))
    },
    Workload {
        is_c_only: true,
        ..scaling("call-tree-relations", 1_000, |to, size| call_tree(to, size, COPIES))
    },
    Workload { scales: false, ..scaling("squarings", 200, squarings) },
    Workload { scales: false, ..scaling("nested-loops", 30, nested_loops) },
    Workload { scales: false, ..scaling("dense-relations", 12, dense_relations) },
];

/// Writes what differs between C and IMP with braces.
pub struct Writer<'a> {
    pub out: &'a mut dyn Write,
    pub is_c: bool,
}

impl Writer<'_> {
    fn header(&mut self) -> io::Result<()> {
        let header = "#include <assert.h>\nextern int sensor(void);\n";
        self.out.write_all(if self.is_c { header.as_bytes() } else { b"" })
    }

    /// Opens the program, with `names` all set to zero.
    fn begin(&mut self, names: impl IntoIterator<Item = String>) -> io::Result<()> {
        self.header()?;
        writeln!(self.out, "{}", if self.is_c { "int main(void) {" } else { "" })?;
        let kind = if self.is_c { "int " } else { "" };
        names.into_iter().try_for_each(|name| writeln!(self.out, "{kind}{name} = 0;"))
    }

    fn end(&mut self) -> io::Result<()> {
        writeln!(self.out, "{}", if self.is_c { "return 0;\n}" } else { "" })
    }

    fn input(&self) -> &'static str {
        if self.is_c { "sensor()" } else { "any" }
    }
}

fn numbered(prefix: &str, count: usize) -> impl Iterator<Item = String> {
    (0..count).map(move |index| format!("{prefix}{index}"))
}

/// An endless loop over channels that are sampled, filtered, debounced and ramped.
fn controller(to: &mut Writer<'_>, lines: usize) -> io::Result<()> {
    let (channels, stages, input) = (lines / 50, lines / 10, to.input());
    let mut random = Rng::with_seed(7);
    to.begin(numbered("level", channels).chain(["raw", "step", "tick"].map(String::from)))?;
    writeln!(to.out, "while ({input} > 0) {{")?;
    for stage in 0..stages {
        let [a, b] = [(); 2].map(|()| {
            format!("level{}", (stage * channels / stages + random.usize(..6)) % channels)
        });
        let (gain, ticks) = (random.u8(2..9), random.u8(3..40));
        writeln!(
            to.out,
            "  raw = {input};
  if (raw < 0) {{ raw = 0; }} else {{ if (raw > 4095) {{ raw = 4095; }} }}
  {a} = ({a} * {gain} + raw) / {};
  if ({a} > {b}) {{ step = 4096 / ({a} + 1); }} else {{ step = 1; }}
  tick = 0;
  while (tick < {ticks}) {{
    if ({b} + step <= 4095) {{ {b} = {b} + step; }}
    if ({b} > 4095) {{ {b} = 4095; }} tick = tick + 1;
  }}
  assert({a} >= 0 && {b} <= 4095);",
            gain + 1
        )?;
    }
    writeln!(to.out, "}}")?;
    to.end()
}

fn straight_line(to: &mut Writer<'_>, lines: usize) -> io::Result<()> {
    to.begin(numbered("x", 16))?;
    for line in 0..lines {
        writeln!(
            to.out,
            "x{} = (x{} + x{} + {}) % 1000;",
            line % 16,
            line % 16,
            (line + 15) % 16,
            line % 7
        )?;
    }
    writeln!(to.out, "assert(x0 < 1000);")?;
    to.end()
}

fn live_variables(to: &mut Writer<'_>, count: usize) -> io::Result<()> {
    let input = to.input();
    to.begin(numbered("n", count))?;
    writeln!(to.out, "while ({input} > 0) {{")?;
    for name in numbered("n", count) {
        writeln!(to.out, "  if ({name} < 60) {{ {name} = {name} + 1; }} else {{ {name} = 0; }}")?;
    }
    writeln!(to.out, "}}")?;
    numbered("n", count).try_for_each(|name| writeln!(to.out, "assert({name} <= 60);"))?;
    to.end()
}

fn functions(to: &mut Writer<'_>, count: usize) -> io::Result<()> {
    to.header()?;
    for (limit, name) in (100..).zip(numbered("clamp", count)) {
        writeln!(
            to.out,
            "static int {name}(int x) {{\n  if (x < 1) return 1;\n  return x > {limit} ? {limit} : x;\n}}"
        )?;
    }
    writeln!(to.out, "int main(void) {{")?;
    for name in numbered("clamp", count) {
        writeln!(to.out, "  assert(1000 / {name}(sensor()) <= 1000);")?;
    }
    to.end()
}

/// What the functions of a call tree may also do. `#` stands for the function's number.
const CLEARS: &str = "clear(samples#, sizeof samples# / sizeof(int));";
const APPENDS: &str = "static struct ring ring# = { samples#, sizeof samples# / sizeof(int) };
  append(&ring#, slot);";
const COPIES: &str = "int window[slot + 1];\n  for (int i = slot; i >= 0; i--) window[i] = level;";

/// Ten layers of functions. Each has its own statics, and calls three of the layer below.
fn call_tree(to: &mut Writer<'_>, count: usize, also: &str) -> io::Result<()> {
    const HELPERS: &str = "\
static int within(int x, int size) { return x < 0 ? 0 : x < size ? x : size - 1; }
void clear(int *cells, int count) { for (int i = 0; i < count; i++) cells[i] = 0; }
struct ring { int *cells, size, head; };
void append(struct ring *ring, int value) {
  ring->cells[ring->head] = value;
  ring->head = ring->head + 1 < ring->size ? ring->head + 1 : 0;
}";
    let (width, mut rng) = (count / 10, Rng::with_seed(1));
    to.header()?;
    writeln!(to.out, "{HELPERS}")?;
    for id in 0..count {
        let size = rng.usize(4..64);
        writeln!(to.out, "static int samples{id}[{size}], latest{id};")?;
        writeln!(
            to.out,
            "static void task{id}(int level) {{\n  int slot = within(sensor(), {size});"
        )?;
        writeln!(to.out, "  {}", also.replace('#', &id.to_string()))?;
        writeln!(to.out, "  samples{id}[slot] = 1;\n  latest{id} = slot;")?;
        if let Some(below) = (id / width).checked_sub(1) {
            for place in [id % width, rng.usize(..width), rng.usize(..width)] {
                writeln!(to.out, "  if (sensor()) task{}(slot);", below * width + place)?;
            }
        }
        writeln!(to.out, "}}")?;
    }
    writeln!(to.out, "int main(void) {{")?;
    (count - width..count).try_for_each(|id| writeln!(to.out, "  task{id}(0);"))?;
    to.end()
}

fn squarings(to: &mut Writer<'_>, count: usize) -> io::Result<()> {
    to.begin(["x".to_owned()])?;
    writeln!(to.out, "x = 3;")?;
    (0..count).try_for_each(|_| writeln!(to.out, "x = x * x;"))?;
    writeln!(to.out, "assert(x > 0);")?;
    to.end()
}

fn nested_loops(to: &mut Writer<'_>, depth: usize) -> io::Result<()> {
    to.begin(numbered("i", depth))?;
    numbered("i", depth).try_for_each(|i| writeln!(to.out, "{i} = 0; while ({i} < 10) {{"))?;
    for level in (0..depth).rev() {
        writeln!(to.out, "i{level} = i{level} + 1; }} assert(i{level} == 10);")?;
    }
    to.end()
}

/// A queue of carriages, none of which may pass the one ahead.
fn dense_relations(to: &mut Writer<'_>, count: usize) -> io::Result<()> {
    let input = to.input();
    to.begin(numbered("p", count))?;
    writeln!(to.out, "while (p0 < 100000) {{\n  p0 = p0 + 1;")?;
    for at in 1..count {
        writeln!(to.out, "  if ({input} > 0 && p{at} < p{}) {{ p{at} = p{at} + 1; }}", at - 1)?;
    }
    writeln!(to.out, "}}\nassert(p{} <= p1);", count - 1)?;
    to.end()
}

/// One of many small programs that differ in their constants.
pub fn small_program(to: &mut Writer<'_>, seed: usize) -> io::Result<()> {
    to.begin(["i", "sum"].map(String::from))?;
    let (count, step) = (10 + seed % 90, 1 + seed % 7);
    writeln!(to.out, "while (i < {count}) {{\n  sum = sum + {step};\n  i = i + 1;\n}}")?;
    writeln!(to.out, "assert(sum == {step} * i);")?;
    to.end()
}
