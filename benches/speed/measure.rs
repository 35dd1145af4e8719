//! What a whole process costs.

use std::fmt;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

const REPEATS: usize = 5;
/// The peer is stopped after this long on one file.
const PEER_LIMIT: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub wall: Duration,
    pub cpu: Duration,
    pub peak_bytes: u64,
}

impl Cost {
    /// How many times this cost is that of `other`, in CPU time and in memory.
    pub fn over(self, other: Cost) -> String {
        let memory = self.peak_bytes as f64 / other.peak_bytes as f64;
        format!("{:.1}x time, {memory:.1}x memory", self.cpu.div_duration_f64(other.cpu))
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{:.1} ms, {:.0} MB",
            self.cpu.as_secs_f64() * 1e3,
            self.peak_bytes as f64 / 1e6
        )
    }
}

/// The run of `impcheck check` with the median CPU time.
pub fn impcheck(path: &Path, options: &[&str]) -> io::Result<Cost> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_impcheck"));
    median(command.args(["check", "--format", "concise"]).args(options).arg(path))
}

/// Likewise for any command that ends with the status 0 or 1.
pub fn median(command: &mut Command) -> io::Result<Cost> {
    let once = |_| {
        let start = Instant::now();
        let ended = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4()?;
        match ended.status.code() {
            Some(0 | 1) => Ok(cost(start, ended)),
            _ => Err(io::Error::other(format!("{command:?} failed: {}", ended.status))),
        }
    };
    let mut costs = (0..REPEATS).map(once).collect::<io::Result<Vec<_>>>()?;
    costs.sort_by_key(|cost| cost.cpu);
    Ok(costs[REPEATS / 2])
}

/// One run of Frama-C Eva on each of `files`, unless it is not installed or passes its time limit.
pub fn peer(files: &[impl AsRef<Path>]) -> Option<Cost> {
    files.iter().try_fold(Cost::default(), |total, file| {
        let start = Instant::now();
        let mut command = Command::new("frama-c");
        command.args(["-machdep", "x86_64", "-eva", "-eva-verbose", "0"]).arg(file.as_ref());
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
        while start.elapsed() < PEER_LIMIT {
            if let Some(ended) = child.try_wait4().ok()? {
                let Cost { wall, cpu, peak_bytes } = cost(start, ended);
                let peak_bytes = peak_bytes.max(total.peak_bytes);
                return Some(Cost { wall: total.wall + wall, cpu: total.cpu + cpu, peak_bytes });
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        _ = child.kill().and_then(|()| child.wait());
        None
    })
}

fn cost(start: Instant, ended: wait4::ResUse) -> Cost {
    let usage = ended.rusage;
    Cost { wall: start.elapsed(), cpu: usage.utime + usage.stime, peak_bytes: usage.maxrss }
}
