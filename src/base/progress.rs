//! Tells an observer how far long work has come, and lets it be cancelled. Nothing here prints.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::error::{Error, ErrorKind, Result};

/// The state of a running task.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Update {
    /// What is being done, as "Simulating".
    pub label: &'static str,
    /// Steps done.
    pub done: u64,
    /// Steps in all, or 0 if that is unknown.
    pub total: u64,
}

type Observer = Box<dyn Fn(Option<Update>) + Send + Sync>;

/// Follows and cancels the work that it is given to, and no other. Its clones are the same handle.
///
/// ```
/// use std::sync::mpsc::channel;
///
/// use nearstat::{ErrorKind, Pattern, Process, Progress, TestOptions, Window};
///
/// let (send, labels) = channel();
/// let progress = Progress::new(move |update| {
///     if let Some(update) = update {
///         let _ = send.send(update.label);
///     }
/// });
/// let plot = Window::rectangle(0.0, 0.0, 1.0, 1.0)?;
/// let points = Process::Random.simulate(&plot, 50, 1)?;
/// let pattern = Pattern::new(points, plot)?.with_progress(&progress);
/// pattern.analyze(&TestOptions::default())?;
/// assert!(labels.try_iter().any(|label| label == "Simulating"));
///
/// progress.cancel(); // usually from another thread
/// let error = pattern.analyze(&TestOptions::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Cancelled);
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Default)]
struct Shared {
    observer: Option<Observer>,
    /// Whether a task is being shown.
    busy: AtomicBool,
    cancelled: AtomicBool,
}

// Its own state is two flags, which a panic cannot leave broken.
impl UnwindSafe for Progress {}
impl RefUnwindSafe for Progress {}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}

impl Progress {
    /// The observer is called from any thread as a task advances, and with `None` when it ends.
    pub fn new(observer: impl Fn(Option<Update>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Shared {
            observer: Some(Box::new(observer)),
            ..Shared::default()
        }))
    }

    /// Makes the work stop at its next step with [`ErrorKind::Cancelled`], leaving no output.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Lets new work run after a cancellation.
    #[cfg(feature = "command")]
    pub(crate) fn resume(&self) {
        self.0.cancelled.store(false, Relaxed);
    }

    /// Fails if the work was cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Relaxed) {
            return Err(Error::new(
                ErrorKind::Cancelled,
                "the work was cancelled",
                "Nothing was written.",
            ));
        }
        Ok(())
    }

    /// `total` is 0 if the number of steps is unknown. A task inside another is not shown.
    pub(crate) fn start(&self, label: &'static str, total: usize) -> Task<'_> {
        let observer = self
            .0
            .observer
            .as_ref()
            .filter(|_| !self.0.busy.swap(true, Relaxed));
        let task = Task {
            progress: self,
            observer,
            label,
            total: total as u64,
            done: AtomicU64::new(0),
        };
        task.show(0);
        task
    }
}

/// A piece of work with countable steps.
pub(crate) struct Task<'a> {
    progress: &'a Progress,
    observer: Option<&'a Observer>,
    label: &'static str,
    total: u64,
    done: AtomicU64,
}

impl Task<'_> {
    /// Counts steps as done. Fails if the work was cancelled.
    pub(crate) fn advance(&self, steps: usize) -> Result<()> {
        self.show(steps as u64);
        self.progress.check()
    }

    fn show(&self, steps: u64) {
        if let Some(observer) = self.observer {
            let done = self.done.fetch_add(steps, Relaxed) + steps;
            observer(Some(Update {
                label: self.label,
                done,
                total: self.total,
            }));
        }
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        if let Some(observer) = self.observer {
            observer(None);
            self.progress.0.busy.store(false, Relaxed);
        }
    }
}
