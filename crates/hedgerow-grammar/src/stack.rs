//! Schemas may nest as deep as the limits allow, which is deeper than a caller's stack may go.

use std::cell::Cell;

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
    if IS_DEEP.get() { work() } else { join(|| (), work).1 }
}

/// Runs the two side by side, or where there are no threads, one after the other.
pub fn join<A, B: Send>(here: impl FnOnce() -> A, beside: impl Fn() -> B + Sync) -> (A, B) {
    std::thread::scope(|scope| match spawn(scope, &beside) {
        Ok(thread) => (here(), thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        Err(_) => (here(), beside()),
    })
}
