//! Running cases in parallel, with a progress bar.

use std::num::NonZero;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use avm_cli::Failure;
use indicatif::ProgressBar;

/// The result of `job` for each item, in order. The first failure ends the work.
pub fn in_parallel<T: Sync, R: Send + Sync>(
    items: &[T],
    job: impl Fn(&T) -> Result<R, Failure> + Sync,
) -> Result<Vec<R>, Failure> {
    // It draws itself on a terminal only.
    let progress = ProgressBar::new(items.len() as u64);
    let results: Vec<_> = items.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && let Some(item) = items.get(index)
        {
            if results[index].get_or_init(|| job(item)).is_err() {
                next.store(items.len(), Ordering::Relaxed);
            }
            progress.inc(1);
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(2, NonZero::get).max(2) {
            scope.spawn(work);
        }
    });
    progress.finish_and_clear();
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
