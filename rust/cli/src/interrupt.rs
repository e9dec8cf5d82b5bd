//! Ending early: on Ctrl-C no child and no temporary file outlives the run.

use crate::console;
use anyhow::{Context, Result};
use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, LazyLock, Mutex};
use std::time::Duration;
use tempfile::TempDir;

/// How long children get to clean up after themselves.
const GRACE: Duration = Duration::from_secs(5);

/// Set by the signal's own handler, and so before the death of a child that got the same signal is seen.
static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static CHILDREN: Mutex<Vec<Pid>> = Mutex::new(Vec::new());
static CHILD_ENDED: Condvar = Condvar::new();
static SCRATCH: Mutex<Option<TempDir>> = Mutex::new(None);

pub fn watch() -> io::Result<()> {
    let watched = [SIGINT, SIGTERM];
    for signal in watched {
        signal_hook::flag::register(signal, IS_INTERRUPTED.clone())?;
    }
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    std::thread::spawn(move || {
        let signal = signals.forever().next().and_then(Signal::from_named_raw).unwrap_or(Signal::TERM);
        let children = CHILDREN.lock().unwrap();
        children.iter().for_each(|&child| _ = kill_process(child, signal));
        let _no_more_children = CHILD_ENDED.wait_timeout_while(children, GRACE, |children| !children.is_empty());
        remove_scratch_folder();
        console::error("interrupted");
        std::process::exit(crate::COULD_NOT.into());
    });
    Ok(())
}

/// Once a signal has come, leaves the last word to the thread that watches for it.
pub fn checkpoint() {
    while IS_INTERRUPTED.load(Ordering::SeqCst) {
        std::thread::park();
    }
}

pub fn output(command: &mut Command) -> io::Result<Output> {
    supervise(command.stdout(Stdio::piped()).stderr(Stdio::piped()), Child::wait_with_output)
}

pub fn status(command: &mut Command) -> io::Result<ExitStatus> {
    supervise(command, |mut child| child.wait())
}

fn supervise<T>(command: &mut Command, wait: impl FnOnce(Child) -> io::Result<T>) -> io::Result<T> {
    checkpoint();
    let mut children = CHILDREN.lock().unwrap();
    let child = command.spawn()?;
    let pid = Pid::from_child(&child);
    children.push(pid);
    drop(children);
    let outcome = wait(child);
    CHILDREN.lock().unwrap().retain(|&other| other != pid);
    CHILD_ENDED.notify_all();
    checkpoint();
    outcome
}

/// A folder of this run's own, which lasts until [`remove_scratch_folder`].
pub fn scratch_folder() -> Result<PathBuf> {
    let mut scratch = SCRATCH.lock().unwrap();
    let folder = match scratch.take() {
        Some(folder) => folder,
        None => TempDir::with_prefix("catapult-").context("cannot make a temporary folder")?,
    };
    Ok(scratch.insert(folder).path().to_owned())
}

pub fn remove_scratch_folder() {
    SCRATCH.lock().unwrap().take();
}
