//! Measures `impcheck check` as a whole process, beside Frama-C Eva if that is installed.

mod measure;
mod reading;
mod running;
mod workloads;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Parser;

use measure::Cost;
use workloads::{WORKLOADS, Writer, small_program};

#[derive(Parser)]
struct Args {
    /// Files and folders to measure, instead of the built-in workloads
    paths: Vec<PathBuf>,
    /// The domain to analyze with
    #[arg(long, default_value = "auto")]
    domain: String,
    /// Do not run Frama-C Eva
    #[arg(long)]
    no_peer: bool,
    /// Measure only the reading of C, beside `gcc -fsyntax-only`
    #[arg(long)]
    reading: bool,
    /// Measure only `impcheck run`, beside gcc with its sanitizers
    #[arg(long)]
    running: bool,
    /// Cargo passes this to each benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> io::Result<()> {
    let args = Args::parse();
    let scratch = tempfile::tempdir()?;
    if args.reading {
        return reading::compare(&args.paths, scratch.path());
    }
    if args.running {
        return running::compare(&args.paths, scratch.path());
    }
    if args.paths.is_empty() {
        shapes(&args, scratch.path())?;
        return small_files(&args, scratch.path());
    }
    println!("| Path | impcheck | Eva | Eva over impcheck |\n|---|---|---|---|");
    for path in &args.paths {
        let own = args.measure(path, &["--jobs", "1"])?;
        let c_files = c_files(path);
        println!("| {} | {own} | {} |", path.display(), args.beside_peer(&c_files, own));
    }
    let empty = scratch.path().join("empty.c");
    fs::write(&empty, "int main(void) { return 0; }\n")?;
    let own = args.measure(&empty, &[])?;
    println!("| start-up, on an empty `main` | {own} | {} |", args.beside_peer(&[empty], own));
    Ok(())
}

fn c_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().flat_map(|entry| c_files(&entry.path())).collect(),
        Err(_) if path.extension() == Some("c".as_ref()) => vec![path.to_owned()],
        Err(_) => vec![],
    }
}

impl Args {
    fn measure(&self, path: &Path, options: &[&str]) -> io::Result<Cost> {
        measure::impcheck(path, &[&["--domain", &self.domain], options].concat())
    }

    /// Two cells: the peer's cost on `files`, and its ratio to `own`.
    fn beside_peer(&self, files: &[PathBuf], own: Cost) -> String {
        let peer = if self.no_peer || files.is_empty() { None } else { measure::peer(files) };
        peer.map_or("– | –".to_owned(), |peer| format!("{peer} | {}", peer.over(own)))
    }
}

fn shapes(args: &Args, scratch: &Path) -> io::Result<()> {
    println!("| Workload | Size | impcheck | At ten times the size | Eva | Eva over impcheck |");
    println!("|---|---|---|---|---|---|");
    for workload in WORKLOADS {
        for extension in ["c", "imp"].into_iter().take(if workload.is_c_only { 1 } else { 2 }) {
            let name = format!("{}.{extension}", workload.name);
            let path = scratch.join(&name);
            let measure = |size| {
                generate(&path, |to| (workload.write)(to, size))?;
                args.measure(&path, &[])
            };
            let larger = workload.scales.then(|| measure(10 * workload.size)).transpose()?;
            let own = measure(workload.size)?;
            let growth = larger.map_or("–".to_owned(), |it| format!("{it}: {}", it.over(own)));
            let peer = args.beside_peer(&Vec::from_iter((extension == "c").then_some(path)), own);
            println!("| {name} | {} | {own} | {growth} | {peer} |", workload.size);
        }
    }
    Ok(())
}

fn small_files(args: &Args, scratch: &Path) -> io::Result<()> {
    println!("\n| Small files | Jobs | Elapsed | Cost | Speed-up |\n|---|---|---|---|---|");
    for count in [1, 1_000, 10_000] {
        let folder = scratch.join(count.to_string());
        fs::create_dir(&folder)?;
        for seed in 0..count {
            let name = format!("{seed}.{}", ["c", "imp"][seed % 2]);
            generate(&folder.join(name), |to| small_program(to, seed))?;
        }
        let (one, two) =
            (args.measure(&folder, &["--jobs", "1"])?, args.measure(&folder, &["--jobs", "2"])?);
        for (jobs, cost) in [(1, one), (2, two)] {
            let speed_up = one.wall.div_duration_f64(cost.wall);
            println!("| {count} | {jobs} | {:.1?} | {cost} | {speed_up:.2}x |", cost.wall);
        }
    }
    Ok(())
}

/// Streams the program, since a child's peak memory counts what its parent held.
fn generate(path: &Path, write: impl FnOnce(&mut Writer<'_>) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    write(&mut Writer { out: &mut out, is_c: path.extension() == Some("c".as_ref()) })?;
    out.flush()
}
