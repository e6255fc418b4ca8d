//! Schemas may nest as deep as the limits allow, which is deeper than a caller's stack may go.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

use itertools::Itertools;

/// Room for the deepest recursion that the limits allow. Only the pages that are touched take memory.
const STACK_SIZE: usize = if cfg!(target_pointer_width = "64") { 512 << 20 } else { 128 << 20 };

thread_local! {
    /// Whether this thread has a large stack already.
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Starts the work on a thread with a large stack.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope std::thread::Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<std::thread::ScopedJoinHandle<'scope, T>> {
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || {
        IS_DEEP.set(true);
        work()
    })
}

/// Runs the work with a large stack, or where there are no threads, on the caller's.
pub fn deep<T: Send>(work: impl Fn() -> T + Sync) -> T {
    if IS_DEEP.get() { work() } else { join(|| (), &work).1 }
}

/// Runs the two side by side, or where there are no threads, one after the other.
pub fn join<A, B: Send>(here: impl FnOnce() -> A, beside: impl FnOnce() -> B + Send) -> (A, B) {
    // A thread that fails to start does not give its work back, so the work waits here for whoever gets to run it.
    let waiting = Mutex::new(Some(beside));
    let beside = || waiting.lock().unwrap_or_else(PoisonError::into_inner).take().expect("only one runs the work")();
    std::thread::scope(|scope| match spawn(scope, beside) {
        Ok(thread) => (here(), thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        Err(_) => (here(), beside()),
    })
}

/// Does the work for each item, on two threads. The results are in the order of the items, whichever thread took them.
pub fn map_side_by_side<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let waiting = Mutex::new(items.into_iter().enumerate());
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).map(|(index, item)| (index, work(item))).collect_vec();
    let (ours, theirs) = join(drain, drain);
    ours.into_iter().merge_by(theirs, |one, other| one.0 < other.0).map(|entry| entry.1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_their_items() {
        let squares = map_side_by_side((0..1000).collect(), |number: u32| number * number);
        assert_eq!(squares, (0..1000).map(|number| number * number).collect_vec());
    }
}
