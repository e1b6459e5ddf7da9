//! Stops cleanly on Ctrl-C or a request to end.

use super::console::complain;
use crate::io::scratch::remove_temporary_files;

const INTERRUPTED: i32 = 130;

pub fn stop_cleanly() {
    // SAFETY: ignoring a signal is always sound.
    #[cfg(unix)]
    let ignore = |signal| unsafe { libc::signal(signal, libc::SIG_IGN) };
    // A write beyond the limit on a file's size then fails as on a full disk, and is cleaned up.
    #[cfg(unix)]
    ignore(libc::SIGXFSZ);
    #[cfg(unix)]
    let is_under_nohup = ignore(libc::SIGHUP) == libc::SIG_IGN;

    // Without a handler a signal still stops the run; it only leaves the temporary files.
    let _ = ctrlc::set_handler(stop);
    #[cfg(unix)]
    if is_under_nohup {
        ignore(libc::SIGHUP);
    }
}

/// Windows has no signal by which a program without a console could ask another to stop cleanly.
pub fn stop_when_stdin_closes() {
    std::thread::spawn(|| {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        stop();
    });
}

fn stop() {
    remove_temporary_files(|| {
        complain("\nInterrupted. No output was left half written.\n");
        // SAFETY: unlike `exit`, this runs none of GDAL's destructors under the working threads.
        unsafe { libc::_exit(INTERRUPTED) }
    });
}
