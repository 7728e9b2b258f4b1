//! Running cases in parallel, with a progress bar, until all are done or Ctrl-C is pressed.

use avm_console::Failure;
use indicatif::ProgressBar;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use crate::launch::process::is_interrupted;

/// Returns the result of `job` for each of the `numbers`, sorted by number. The jobs start in the
/// order given, on `jobs` threads.
///
/// # Errors
///
/// A job fails, which ends the work, or the threads cannot be started.
pub fn in_parallel<R: Send>(
    numbers: impl ExactSizeIterator<Item = usize> + Send,
    jobs: usize,
    job: impl Fn(usize) -> Result<R, Failure> + Sync,
) -> Result<Vec<R>, Failure> {
    let pool = ThreadPoolBuilder::new().num_threads(jobs).build();
    let pool = pool.map_err(|error| Failure::new("io", format!("cannot start a job: {error}")))?;
    // It draws itself on a terminal only, and clears itself when it is dropped.
    let progress = ProgressBar::new(numbers.len() as u64);
    let numbered = numbers.par_bridge().map(|number| Ok((number, job(number)?)));
    let numbered = numbered.inspect(|_: &Result<_, Failure>| progress.inc(1));
    let mut results: Vec<_> = pool.install(|| numbered.collect::<Result<_, _>>())?;
    results.sort_by_key(|&(number, _)| number);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// Returns `None` if a signal comes before the work is done.
///
/// Ctrl-C makes every run fail, and must not lose the results that came before it.
pub fn unless_interrupted<T>(
    work: impl FnOnce() -> Result<T, Failure>,
) -> Result<Option<T>, Failure> {
    match (!is_interrupted()).then(work).transpose() {
        Err(_) if is_interrupted() => Ok(None),
        other => other,
    }
}
