//! Time and memory.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// How often a program is looked at: little beside runs of a second, and rare enough not to slow
/// it.
const POLL: Duration = Duration::from_millis(5);

/// Runs `work` once, and returns its result and the seconds it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (result, start.elapsed().as_secs_f64())
}

/// The best time in seconds of each contender over `rounds` rounds. They take turns, so that noise
/// from the machine falls on all alike.
pub fn race<const N: usize>(rounds: usize, mut contenders: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            *best = best.min(timed(contender).1);
        }
    }
    best
}

/// The most memory that this process has held, or `None` where the system does not tell.
pub fn peak_megabytes() -> Option<f64> {
    peak_megabytes_of(std::process::id())
}

fn peak_megabytes_of(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

/// Runs `jobs` in fresh copies of this program, so that each has its own [`peak_megabytes`].
///
/// Call it first in `main`, with the function that does one job. In the parent it returns a
/// function that runs a job in a child; in a child it does the job and exits.
///
/// # Errors
/// In a child, if the job fails. The returned function fails if its child does.
pub fn in_child<Job, Answer>(
    work: fn(Job) -> Result<Answer>,
) -> Result<impl Fn(Job) -> Result<Answer>>
where
    Job: Serialize + DeserializeOwned,
    Answer: Serialize + DeserializeOwned,
{
    const JOB: &str = "GEOASSIGN_BENCH_JOB";
    if let Ok(job) = std::env::var(JOB) {
        println!("{}", serde_json::to_string(&work(serde_json::from_str(&job)?)?)?);
        std::process::exit(0);
    }
    Ok(|job: Job| {
        let job = serde_json::to_string(&job)?;
        let mut command = Command::new(std::env::current_exe()?);
        let output = command.env(JOB, &job).stderr(Stdio::inherit()).output()?;
        ensure!(output.status.success(), "the job {job} failed");
        serde_json::from_slice(&output.stdout)
            .with_context(|| format!("reading the answer to {job}"))
    })
}

/// What a run of a program took.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// From its start to its end.
    pub seconds: f64,
    /// The most memory that it held, where the system tells.
    pub megabytes: Option<f64>,
}

/// Runs a program to its end, and measures it to within 5 ms.
///
/// # Errors
/// If the program cannot start, or fails.
pub fn run_measured(command: &mut Command) -> Result<Usage> {
    let (start, mut child, mut megabytes) = (Instant::now(), command.spawn()?, None);
    loop {
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "{command:?} ended with {status}");
            return Ok(Usage { seconds: start.elapsed().as_secs_f64(), megabytes });
        }
        megabytes = peak_megabytes_of(child.id()).or(megabytes);
        std::thread::sleep(POLL);
    }
}
