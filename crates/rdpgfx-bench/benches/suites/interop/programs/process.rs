//! Child processes and scratch folders that clean up after themselves.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, bail};

/// Far more than any step takes, even on a busy machine.
const TIME_OUT: Duration = Duration::from_secs(60);
const TIME_TO_QUIT: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_millis(50);

/// A new temporary folder.
pub(crate) struct Scratch(PathBuf);

impl Scratch {
    pub(crate) fn new() -> Result<Self> {
        let path = env::temp_dir().join(format!("rdpgfx-live-{:016x}", fastrand::u64(..)));
        fs::create_dir(&path).with_context(|| format!("cannot make {}", path.display()))?;
        Ok(Self(path))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// A running program, with a scratch folder as its home.
pub(crate) struct Process {
    name: String,
    child: Child,
    home: Scratch,
}

impl Process {
    pub(crate) fn start(command: &mut Command, home: Scratch) -> Result<Self> {
        let name = command.get_program().to_string_lossy().into_owned();
        let log = File::create(home.path().join("log"))?;
        command.env("HOME", home.path()).env("XDG_CONFIG_HOME", home.path());
        // FreeRDP would take these for the way to a loopback address too.
        for proxy in ["https_proxy", "HTTPS_PROXY"] {
            command.env_remove(proxy);
        }
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        let child =
            command.spawn().with_context(|| format!("cannot start {name}: see docs/live.md"))?;
        Ok(Self { name, child, home })
    }

    pub(crate) fn home(&self) -> &Path {
        self.home.path()
    }

    /// All that it has printed so far.
    pub(crate) fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.home().join("log")).unwrap_or_default()).into_owned()
    }

    /// Its name and its last lines, for an error message.
    pub(crate) fn last_words(&self) -> String {
        let log = self.log();
        let lines: Vec<_> = log.lines().collect();
        format!("{} said: {}", self.name, lines[lines.len().saturating_sub(6)..].join(" | "))
    }

    /// Calls `probe` until it gives something. Fails if the program ends first.
    pub(crate) fn wait_for<T>(
        &mut self,
        what: &str,
        mut probe: impl FnMut(&Self) -> Result<Option<T>>,
    ) -> Result<T> {
        let start = Instant::now();
        loop {
            let ended = self.child.try_wait()?;
            match (probe(self)?, ended) {
                (Some(found), _) => return Ok(found),
                (None, Some(status)) => bail!("{status} before {what}; {}", self.last_words()),
                _ if start.elapsed() > TIME_OUT => {
                    bail!("no {what} in time; {}", self.last_words())
                }
                _ => thread::sleep(PAUSE),
            }
        }
    }

    /// Waits for a whole line that has `words`, and gives what follows them.
    pub(crate) fn wait_for_line(&mut self, words: &str) -> Result<String> {
        self.wait_for(&format!("line with `{words}`"), |process| {
            let log = process.log();
            let rest = log.split_once(words).and_then(|(_, rest)| rest.split_once('\n'));
            Ok(rest.map(|(line, _)| line.to_owned()))
        })
    }

    /// Waits for it to end by itself.
    pub(crate) fn finish(&mut self) -> Result<ExitStatus> {
        self.end_within(TIME_OUT).with_context(|| format!("no end in time; {}", self.last_words()))
    }

    /// Asks it to end, and waits until it has.
    pub(crate) fn stop(&mut self) -> Result<ExitStatus> {
        self.ask_to_end();
        self.finish()
    }

    fn ask_to_end(&mut self) {
        if let (Ok(None), Ok(id)) = (self.child.try_wait(), self.child.id().try_into()) {
            // SAFETY: `kill` touches no memory, and a child that is not yet reaped keeps its id.
            unsafe { libc::kill(id, libc::SIGTERM) };
        }
    }

    fn end_within(&mut self, time: Duration) -> Option<ExitStatus> {
        let start = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if start.elapsed() < time => thread::sleep(PAUSE),
                outcome => return outcome.ok().flatten(),
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Asked politely, Xvfb removes its socket.
        self.ask_to_end();
        if self.end_within(TIME_TO_QUIT).is_none() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}
