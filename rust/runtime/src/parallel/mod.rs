//! All threads of the Rust crates start here. No work outlives the call that started it, so a
//! process may fork between calls.
//!
//! [`map`] runs one batch of tasks, on the calling thread and on workers that later calls reuse.
//! A [`Pool`] is for thousands of very short batches: its threads spin between them.

mod workers;

use std::sync::Mutex;

use rayon::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::Result;

/// Worker threads, or only the calling thread.
pub struct Pool<'a>(Option<&'a ThreadPool>);

impl Pool<'_> {
    /// Runs `work` with a pool of `threads`. If the system refuses one, the caller works alone.
    pub fn run<T: Send>(threads: usize, work: impl FnOnce(&Pool<'_>) -> T + Send) -> T {
        let mut work = Some(work);
        let mut run_with = |pool: &Pool<'_>| work.take().expect("the work runs once")(pool);
        if threads > 1
            && let Ok(result) = (ThreadPoolBuilder::new().num_threads(threads))
                .build_scoped(ThreadBuilder::run, |pool| {
                    pool.install(|| run_with(&Pool(Some(pool))))
                })
        {
            return result;
        }
        run_with(&Pool(None))
    }

    pub fn threads(&self) -> usize {
        self.0.map_or(1, ThreadPool::current_num_threads)
    }

    /// Calls `action` on every item, in any order, and waits for all.
    pub fn for_each<T: Send>(&self, items: &mut [T], action: impl Fn(&mut T) + Send + Sync) {
        match self.0 {
            Some(pool) => pool.install(|| items.par_iter_mut().with_max_len(1).for_each(action)),
            None => items.iter_mut().for_each(action),
        }
    }
}

/// Runs `work` on each task, on at most `threads` threads. Tasks start in their order, and the
/// results keep it. If several fail, the error is that of the earliest task.
pub fn map<T: Send, R: Send>(
    threads: usize,
    tasks: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let tasks: Vec<T> = tasks.into_iter().collect();
    let threads = threads.min(tasks.len());
    if threads <= 1 {
        return tasks.into_iter().map(work).collect();
    }
    let mut results: Vec<Option<Result<R>>> = tasks.iter().map(|_| None).collect();
    let queue = Mutex::new(tasks.into_iter().zip(&mut results));
    let next = || queue.lock().ok()?.next();
    workers::run_on_threads(threads, &|| {
        while let Some((task, result)) = next() {
            *result = Some(work(task));
        }
    });
    results.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn results_keep_their_order_and_an_error_comes_through() {
        for threads in [0, 1, 3, 200] {
            let doubled = map(threads, 0..100, |task| Ok(2 * task));
            assert_eq!(doubled, Ok((0..200).step_by(2).collect()));
            let failing = |task| (task != 70).then_some(()).ok_or(Error::Cancelled);
            assert_eq!(map(threads, 0..100, failing), Err(Error::Cancelled));
        }
    }

    #[test]
    fn tasks_run_at_the_same_time() {
        let (sender, receiver) = std::sync::mpsc::channel();
        let receiver = Mutex::new(receiver);
        let patience = std::time::Duration::from_secs(20);
        let met = map(2, [true, false], |waits| match waits {
            true => Ok(receiver.lock().unwrap().recv_timeout(patience).is_ok()),
            false => Ok(sender.send(()).is_ok()),
        });
        assert_eq!(met, Ok(vec![true, true]));
    }
}
