//! A thread pool that leaves no thread behind.
//!
//! rayon's own pool is dropped while its threads are still closing their PROJ databases. A process
//! that is forked in that instant inherits a lock of SQLite's that nobody will release, and hangs.

use std::thread::{Builder, JoinHandle};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

pub(crate) struct Pool {
    // Fields are dropped in order, and dropping this one tells the threads to end.
    pool: ThreadPool,
    _threads: Threads,
}

struct Threads(Vec<JoinHandle<()>>);

impl Drop for Threads {
    fn drop(&mut self) {
        for thread in self.0.drain(..) {
            // A panic in the pool's work has already reached whoever asked for that work.
            let _ = thread.join();
        }
    }
}

impl Pool {
    pub(crate) fn new(settings: ThreadPoolBuilder) -> Result<Self, ThreadPoolBuildError> {
        let mut threads = Threads(Vec::new());
        let settings = settings.spawn_handler(|worker| {
            let mut builder = Builder::new();
            if let Some(size) = worker.stack_size() {
                builder = builder.stack_size(size);
            }
            threads.0.push(builder.spawn(|| worker.run())?);
            Ok(())
        });
        Ok(Self {
            pool: settings.build()?,
            _threads: threads,
        })
    }

    /// Runs `work`, and all its parallel parts, on the pool's threads.
    pub(crate) fn install<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        self.pool.install(work)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;

    static CLOSED: AtomicUsize = AtomicUsize::new(0);

    struct SlowToClose;

    impl Drop for SlowToClose {
        fn drop(&mut self) {
            std::thread::sleep(Duration::from_millis(50));
            CLOSED.fetch_add(1, SeqCst);
        }
    }

    #[test]
    fn dropping_it_waits_for_what_its_threads_own() {
        thread_local!(static OWN: SlowToClose = const { SlowToClose });
        let pool = Pool::new(ThreadPoolBuilder::new().num_threads(3)).unwrap();
        pool.install(|| rayon::broadcast(|_| OWN.with(|_| ())));
        drop(pool);
        assert_eq!(CLOSED.load(SeqCst), 3);
    }
}
