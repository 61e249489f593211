//! Worker threads that wait a moment for the next call, so that each call need not start its own.
//!
//! Each calling thread has its own workers. No lock is shared, so a fork cannot inherit one that
//! is held, and the workers end with their caller.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, SendError, Sender, SyncSender};
use std::time::Duration;
use std::{mem, process, thread};

/// A worker ends after this long without a job.
const IDLE_TIME: Duration = Duration::from_millis(100);

struct Job {
    /// Not really static: valid until `outcome` is dropped.
    action: &'static (dyn Fn() + Sync),
    outcome: Sender<thread::Result<()>>,
}

/// A worker's channel. It has no buffer, so a job is either taken or handed back.
type Worker = SyncSender<Job>;

#[derive(Default)]
struct IdleWorkers {
    /// The id of the process that started the workers.
    process: u32,
    workers: Vec<Worker>,
}

thread_local! {
    static IDLE: RefCell<IdleWorkers> = RefCell::default();
}

impl IdleWorkers {
    /// A forked child has the channels but not the threads, and must not touch those channels.
    fn forget_if_forked(&mut self) {
        if mem::replace(&mut self.process, process::id()) != self.process {
            mem::forget(mem::take(&mut self.workers));
        }
    }
}

impl Drop for IdleWorkers {
    fn drop(&mut self) {
        self.forget_if_forked();
    }
}

/// Calls `action` on this thread and on `threads - 1` others, and waits for all. If the system
/// refuses a thread, fewer take part.
pub fn run_on_threads(threads: usize, action: &(dyn Fn() + Sync)) {
    IDLE.with_borrow_mut(IdleWorkers::forget_if_forked);
    let (outcome, outcomes) = mpsc::channel();
    let mut busy = Vec::with_capacity(threads);
    let mut result = catch_unwind(AssertUnwindSafe(|| {
        // SAFETY: only the lifetime changes. Even after a panic, this function does not return
        // before every job has dropped its sender, and a job does not use `action` after that.
        let lent =
            unsafe { mem::transmute::<&(dyn Fn() + Sync), &'static (dyn Fn() + Sync)>(action) };
        busy.extend((1..threads).map_while(|_| {
            start(Job {
                action: lent,
                outcome: outcome.clone(),
            })
        }));
        action();
    }));
    drop(outcome);
    for other in outcomes.iter().collect::<Vec<_>>() {
        result = result.and(other);
    }
    IDLE.with_borrow_mut(|idle| idle.workers.append(&mut busy));
    result.unwrap_or_else(|panic| resume_unwind(panic));
}

/// Gives `job` to an idle worker or to a new one.
fn start(mut job: Job) -> Option<Worker> {
    while let Some(worker) = IDLE.with_borrow_mut(|idle| idle.workers.pop()) {
        match worker.send(job) {
            Ok(()) => return Some(worker),
            Err(SendError(refused)) => job = refused,
        }
    }
    let (worker, later_jobs) = mpsc::sync_channel(0);
    let mut next = Some(job);
    let serve = move || {
        while let Some(Job { action, outcome }) = next
            .take()
            .or_else(|| later_jobs.recv_timeout(IDLE_TIME).ok())
        {
            let _ = outcome.send(catch_unwind(AssertUnwindSafe(action)));
        }
    };
    thread::Builder::new().spawn(serve).ok().map(|_| worker)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Mutex;

    use super::*;

    fn threads_used(calls: usize) -> usize {
        let ids = Mutex::new(HashSet::new());
        for _ in 0..calls {
            run_on_threads(3, &|| {
                _ = ids.lock().unwrap().insert(thread::current().id())
            });
        }
        ids.into_inner().unwrap().len()
    }

    #[test]
    fn workers_are_reused_and_replaced_once_they_have_ended() {
        assert!((3..100).contains(&threads_used(100)));
        thread::sleep(3 * IDLE_TIME);
        assert_eq!(threads_used(1), 3);
    }

    #[test]
    fn a_workers_panic_reaches_the_caller() {
        let caller = thread::current().id();
        let action = || assert!(thread::current().id() == caller);
        assert!(catch_unwind(|| run_on_threads(2, &action)).is_err());
        assert_eq!(threads_used(1), 3);
    }
}
