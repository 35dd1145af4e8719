//! What it costs to read and lower C, beside what it costs gcc to read it.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::median;
use crate::workloads::{WORKLOADS, Writer};
use crate::{c_files, generate};

type Generator = fn(&mut Writer<'_>, usize) -> io::Result<()>;

/// Measures the C files in `paths`, or else generated ones.
pub fn compare(paths: &[PathBuf], scratch: &Path) -> io::Result<()> {
    let mut files: Vec<PathBuf> = paths.iter().flat_map(|path| c_files(path)).collect();
    if paths.is_empty() {
        let own: [(&str, usize, Generator); 3] =
            [("queues", 1, queues), ("queues", 300, queues), ("table", 100_000, table)];
        let shared = WORKLOADS.iter().filter(|it| it.scales).map(|it| (it.name, it.size, it.write));
        for (name, size, write) in own.into_iter().chain(shared) {
            files.push(scratch.join(format!("{name}-{size}.c")));
            generate(&files[files.len() - 1], |to| write(to, size))?;
        }
    }
    println!("| File | impcheck | gcc | gcc over impcheck |\n|---|---|---|---|");
    for file in files {
        // A run with no fuel does all but run.
        let mut impcheck = Command::new(env!("CARGO_BIN_EXE_impcheck"));
        let own = median(impcheck.args(["run", "--fuel", "0"]).arg(&file))?;
        let gcc = median(Command::new("gcc").args(["-fsyntax-only", "-w"]).arg(&file))?;
        let name = file.strip_prefix(scratch).unwrap_or(&file).display();
        println!("| {name} | {own} | {gcc} | {} |", gcc.over(own));
    }
    Ok(())
}

/// Code as libraries have it: headers, macros, structs, pointers and calls of the C library.
fn queues(to: &mut Writer<'_>, count: usize) -> io::Result<()> {
    const HEADER: &str = "#include <stdint.h>\n#include <stdlib.h>\n#include <string.h>
#define LEAST(a, b) ((a) < (b) ? (a) : (b))\n";
    const QUEUE: &str = "
typedef struct item@ {
  struct item@ *next;
  uint16_t length, flags : 3;
  uint8_t data[32];
} item@;
typedef struct { item@ *first, **end; size_t bytes; } queue@;

int push@(queue@ *queue, const void *data, size_t length) {
  item@ *item = malloc(sizeof *item);
  if (item == NULL) return -1;
  *item = (item@){.length = LEAST(length, sizeof item->data)};
  memcpy(item->data, data, item->length);
  *queue->end = item;
  queue->end = &item->next;
  queue->bytes += item->length;
  return 0;
}

uint32_t drain@(queue@ *queue) {
  uint32_t sum = 0;
  for (item@ *item = queue->first, *next; item != NULL; item = next) {
    for (size_t i = 0; i < item->length; i++)
      sum = (sum << 5 | sum >> 27) ^ item->data[i];
    next = item->next;
    free(item);
  }
  *queue = (queue@){NULL, &queue->first, 0};
  return sum;
}
";
    to.out.write_all(HEADER.as_bytes())?;
    (0..count).try_for_each(|n| to.out.write_all(QUEUE.replace('@', &n.to_string()).as_bytes()))
}

fn table(to: &mut Writer<'_>, length: usize) -> io::Result<()> {
    writeln!(to.out, "static const unsigned short table[] = {{")?;
    (0..length).try_for_each(|at| writeln!(to.out, "{:#06x},", at * 40_503 % 65_521))?;
    writeln!(to.out, "}};\nint look_up(unsigned short key) {{ return table[key]; }}")
}
