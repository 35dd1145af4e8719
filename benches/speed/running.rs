//! What it costs to run C, beside the program as gcc builds it with its sanitizers.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::c_files;
use crate::measure::median;

/// Measures the C files in `paths`, or else the programs beside this file.
pub fn compare(paths: &[PathBuf], scratch: &Path) -> io::Result<()> {
    let own = [Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/speed/programs")];
    let mut files: Vec<_> =
        if paths.is_empty() { &own } else { paths }.iter().flat_map(|it| c_files(it)).collect();
    files.sort();
    println!(
        "| Program | impcheck | gcc -O0 with ASan and UBSan | impcheck over gcc |\n|---|---|---|---|"
    );
    for file in files {
        let (mut gcc, binary) = (Command::new("gcc"), scratch.join("program"));
        gcc.args(["-O0", "-fsanitize=address,undefined"]).arg(&file).arg("-o").arg(&binary);
        if !gcc.status()?.success() {
            return Err(io::Error::other(format!("{gcc:?} failed")));
        }
        let compiled = median(&mut Command::new(binary))?;
        let mut impcheck = Command::new(env!("CARGO_BIN_EXE_impcheck"));
        let run = median(impcheck.args(["run", "--fuel", "10000000000"]).arg(&file))?;
        let name = file.file_name().unwrap_or_default().display();
        println!("| {name} | {run} | {compiled} | {} |", run.over(compiled));
    }
    Ok(())
}
