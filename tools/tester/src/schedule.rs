//! Running cases in parallel, with a progress bar.

use avm_console::Failure;
use indicatif::ProgressBar;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

/// Returns the result of `job` for each number below `count`, in order, from `jobs` threads.
///
/// # Errors
///
/// A job fails, which ends the work, or the threads cannot be started.
pub fn in_parallel<R: Send>(
    count: usize,
    jobs: usize,
    job: impl Fn(usize) -> Result<R, Failure> + Sync,
) -> Result<Vec<R>, Failure> {
    let pool = ThreadPoolBuilder::new().num_threads(jobs).build();
    let pool = pool.map_err(|error| Failure::new("io", format!("cannot start a job: {error}")))?;
    // It draws itself on a terminal only, and clears itself when it is dropped.
    let progress = ProgressBar::new(count as u64);
    pool.install(|| (0..count).into_par_iter().map(&job).inspect(|_| progress.inc(1)).collect())
}
