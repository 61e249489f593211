//! Independent tasks on a few threads, with results that do not depend on how many.

use std::sync::Mutex;

use crate::Result;

/// `work` on each task, in the tasks' order. The calling thread is one of the `threads`.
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
    let drain = || {
        while let Some((task, result)) = next() {
            *result = Some(work(task));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system refuses a thread, the others take its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, drain);
        }
        drain();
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
}
