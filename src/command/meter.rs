//! Shows progress, as a bar on a terminal or as lines for another program.

use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::progress::Progress;

/// Quick runs end before any bar appears.
const FIRST_PAUSE: Duration = Duration::from_millis(400);
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub struct Step {
    pub label: &'static str,
    pub done: u64,
    /// 0 if it is unknown.
    pub total: u64,
}

#[derive(Clone)]
pub enum Meter {
    Off,
    Bar(Arc<Mutex<Bar>>),
    /// With the last percentage that was printed for the running task.
    Lines(Arc<Mutex<Option<u64>>>),
}

#[derive(Default)]
pub struct Bar {
    latest: Option<Step>,
    shown: Option<ProgressBar>,
}

fn locked<T>(state: &Mutex<T>) -> MutexGuard<'_, T> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Meter {
    /// A thread of its own draws the bar, so that work without steps still shows that it is alive.
    pub fn bar() -> Self {
        let bar = Arc::new(Mutex::new(Bar::default()));
        let drawn = Arc::clone(&bar);
        std::thread::spawn(move || {
            std::thread::sleep(FIRST_PAUSE);
            loop {
                locked(&drawn).draw();
                std::thread::sleep(PAUSE);
            }
        });
        Self::Bar(bar)
    }

    pub fn lines() -> Self {
        Self::Lines(Arc::default())
    }

    /// A handle through which the library reports here.
    pub fn progress(&self) -> Progress {
        if matches!(self, Self::Off) {
            return Progress::default();
        }
        let meter = self.clone();
        Progress::new(move |update| {
            meter.show(update.map(|update| Step {
                label: update.label,
                done: update.done,
                total: update.total,
            }));
        })
    }

    /// `None` ends a task.
    pub fn show(&self, step: Option<Step>) {
        match self {
            Self::Off => {}
            Self::Bar(bar) => locked(bar).update(step),
            Self::Lines(last) => print_line(&mut locked(last), step),
        }
    }
}

impl Bar {
    fn update(&mut self, step: Option<Step>) {
        self.latest = step;
        if step.is_none()
            && let Some(bar) = self.shown.take()
        {
            bar.finish_and_clear();
        }
    }

    fn draw(&mut self) {
        let Some(Step { label, done, total }) = self.latest else {
            return;
        };
        let bar = self.shown.get_or_insert_with(|| {
            let template = if total == 0 {
                "{msg} {spinner}"
            } else {
                "{msg} [{bar:30}] {percent}%, {eta} left"
            };
            let style = ProgressStyle::with_template(template).expect("the templates are valid");
            ProgressBar::new(total)
                .with_style(style.progress_chars("=> "))
                .with_message(label)
                .with_position(done)
        });
        bar.set_position(done);
        bar.tick();
    }
}

fn print_line(last: &mut Option<u64>, step: Option<Step>) {
    let Some(Step { label, done, total }) = step else {
        *last = None;
        return;
    };
    let percent = (100 * done).checked_div(total).unwrap_or(0).min(100);
    if last.is_none_or(|last| percent > last) {
        *last = Some(percent);
        let _ = std::io::stderr().write_all(format!("progress: {percent}% {label}\n").as_bytes());
    }
}
