//! Deletes temporary files when a signal ends the program, as no destructor runs then. An output
//! whose input cannot be read again is finished first.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(unix)]
pub(crate) use unix::{end_if_signalled, is_signalled, watch};

static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

static IS_DEFERRED: AtomicBool = AtomicBool::new(false);

/// From now on the first signal only ends the input, and the program dies of it once its output is
/// whole. A later one ends it at once.
pub(crate) fn defer() {
    IS_DEFERRED.store(true, Ordering::SeqCst);
}

pub(crate) fn is_deferred() -> bool {
    IS_DEFERRED.load(Ordering::SeqCst)
}

/// The files to delete. Hold the lock while making or renaming one, so that none is missed.
pub(crate) fn temporary_files() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(not(unix))]
pub(crate) fn watch() -> std::io::Result<()> {
    Ok(())
}

#[cfg(not(unix))]
pub(crate) fn end_if_signalled() {}

#[cfg(not(unix))]
pub(crate) fn is_signalled() -> bool {
    false
}

#[cfg(unix)]
mod unix {
    use std::ffi::c_int;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::{Arc, LazyLock};
    use std::time::{Duration, Instant};
    use std::{fs, io, process, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::{flag, low_level};

    /// `timeout` signals both its child and the whole group, which is one request to stop.
    const SAME_REQUEST: Duration = Duration::from_millis(200);

    /// The signal that has come, or zero.
    static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

    /// Starts the thread that waits for a signal.
    pub(crate) fn watch() -> io::Result<()> {
        // Where the system does not tell, `nohup` may be in force.
        let ignored = ignored_signals().unwrap_or(bit(SIGHUP));
        let mut watched = vec![SIGHUP, SIGINT, SIGTERM];
        watched.retain(|&signal| ignored & bit(signal) == 0);
        let mut signals = Signals::new(&watched)?;
        for signal in watched {
            flag::register_usize(signal, Arc::clone(&RECEIVED), signal as usize)?;
        }
        thread::Builder::new().spawn(move || {
            let mut first = None;
            for signal in signals.forever() {
                let since_first = first.get_or_insert_with(Instant::now).elapsed();
                if !super::is_deferred() || since_first > SAME_REQUEST {
                    end_by(signal);
                }
            }
        })?;
        Ok(())
    }

    pub(crate) fn is_signalled() -> bool {
        RECEIVED.load(Ordering::SeqCst) != 0
    }

    /// Ctrl-C also ends a program that feeds this one, which must not pass for the input's end
    /// while the waiting thread wakes.
    pub(crate) fn end_if_signalled() {
        if let signal @ 1.. = RECEIVED.load(Ordering::SeqCst) {
            end_by(signal as c_int);
        }
    }

    /// Dies of the signal itself, so that a calling shell stops its script too.
    fn end_by(signal: c_int) {
        let files = super::temporary_files();
        for file in files.iter() {
            fs::remove_file(file).ok();
        }
        low_level::emulate_default_handler(signal).ok();
        process::exit(128 + signal);
    }

    /// The signals that the caller had this process ignore, as Linux lists them.
    fn ignored_signals() -> Option<u64> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u64::from_str_radix(mask.trim(), 16).ok()
    }

    fn bit(signal: c_int) -> u64 {
        1 << (signal - 1)
    }
}
