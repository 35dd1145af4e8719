//! Counts the programs whose assertions each domain proves, and what each step of `auto` adds.

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use clap::Parser;
use impcheck::{CheckKind, CheckResult, Options, Program, ReadOptions, Source, Verdict};

const EXTRA_DOMAINS: [&str; 4] = [
    "interval+congruence",
    "partitioned-interval",
    "partitioned-polyhedra",
    "partitioned-z-polyhedra",
];
/// In the order in which `auto` takes them.
const STEPS: [&str; 6] = ["interval", "polyhedra", "unrolling", "paths", "phases", "induction"];

#[derive(Parser)]
struct Args {
    /// Folders of C and IMP programs
    #[arg(default_value = "corpus")]
    folders: Vec<PathBuf>,
    /// Cargo passes this to each benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<(), Box<dyn Error>> {
    for folder in Args::parse().folders {
        let mut programs = vec![];
        let mut waiting = vec![folder.clone()];
        while let Some(path) = waiting.pop() {
            if path.is_dir() {
                for entry in path.read_dir()? {
                    waiting.push(entry?.path());
                }
            } else if path.extension().is_some_and(|it| it == "c" || it == "imp") {
                let source = Source::new(&path, std::fs::read_to_string(&path)?);
                programs.push(Program::read(source, &ReadOptions::default())?);
            }
        }
        println!("\n{}: {} programs\n", folder.display(), programs.len());
        println!("| Domain | Proved | Refuted | Seconds |\n|---|---|---|---|");
        for domain in impcheck::domains::names().chain(EXTRA_DOMAINS) {
            score(&programs, domain)?;
        }
        let proofs = score(&programs, "auto")?;
        println!("\n| Step of `auto` | Adds |\n|---|---|");
        for step in STEPS {
            let adds = proofs.iter().filter(|proof| last_step(proof) == Some(step)).count();
            println!("| `{step}` | {adds} |");
        }
    }
    Ok(())
}

/// Prints the row of `domain`, and gives the assertions of each program that it proves.
fn score(programs: &[Program], domain: &str) -> Result<Vec<Vec<CheckResult>>, Box<dyn Error>> {
    let mut options = Options::default();
    (options.domain, options.invariants) = (domain.to_owned(), false);
    // An exact run would hide what a single domain proves.
    options.exact_runs = domain == "auto";
    let (start, mut proofs, mut refuted) = (Instant::now(), vec![], 0);
    for program in programs {
        let mut checks = program.analyze(&options)?.checks().to_vec();
        checks.retain(|check| check.kind == CheckKind::Assertion);
        if checks.iter().any(|check| matches!(check.verdict, Verdict::Violated { .. })) {
            refuted += 1;
        } else if !checks.is_empty() && checks.iter().all(|check| check.proved_by.is_some()) {
            proofs.push(checks);
        }
    }
    let seconds = start.elapsed().as_secs_f64();
    println!("| `{domain}` | {} | {refuted} | {seconds:.2} |", proofs.len());
    Ok(proofs)
}

fn last_step(proof: &[CheckResult]) -> Option<&'static str> {
    let is_used = |step: &&str| proof.iter().any(|check| check.proved_by.as_deref() == Some(step));
    STEPS.into_iter().rfind(is_used)
}
