//! Lets one thread read while another works on what was read.
//!
//! This makes `annotate` of a million points 1.3 times as fast.

use crate::base::error::{Error, Result};
use crate::base::pool::Pool;

/// Runs `produce` on a thread of its own, and `consume` on this one for each item that it emits.
///
/// Emitting fails once `consume` has, and that error is then the result. Otherwise it gives back an
/// item that was consumed, if there is one, for its memory to be used again.
pub(crate) fn pipeline<T: Send, R: Send>(
    produce: impl FnOnce(&mut dyn FnMut(T) -> Result<Option<T>, Stopped>) -> R + Send,
    mut consume: impl FnMut(&mut T) -> Result<()>,
) -> Result<R> {
    let threads = rayon::current_num_threads();
    // A plain thread would do its parallel work in the global pool, whichever the caller chose.
    let pool = match threads {
        1 => None,
        _ => Pool::new(rayon::ThreadPoolBuilder::new().num_threads(threads)).ok(),
    };
    let Some(pool) = pool else {
        let mut outcome = Ok(());
        let result = produce(&mut |mut item| {
            outcome = outcome.clone().and_then(|()| consume(&mut item));
            if outcome.is_ok() {
                Ok(Some(item))
            } else {
                Err(Stopped)
            }
        });
        return outcome.map(|()| result);
    };
    let (send, items) = std::sync::mpsc::sync_channel(3);
    let (give_back, used) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        let producer = scope.spawn(move || {
            pool.install(move || {
                produce(&mut |item| {
                    send.send(item)
                        .map(|()| used.try_recv().ok())
                        .map_err(|_| Stopped)
                })
            })
        });
        for mut item in items {
            consume(&mut item)?;
            let _ = give_back.send(item);
        }
        Ok(producer
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// The consumer has failed, and wants no more.
pub(crate) struct Stopped;

impl From<Stopped> for Error {
    /// Never shown, since the consumer's own error takes its place.
    fn from(_: Stopped) -> Self {
        Self::input("reading was stopped", "")
    }
}
