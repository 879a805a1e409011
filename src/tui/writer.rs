//! Writes files on other threads, so that keys need not wait for them.

use std::io;
use std::path::PathBuf;
use std::thread::{Builder, JoinHandle};

use super::files;
use crate::session::{Draft, Talk};
use crate::syntax::STACK_BYTES;

/// The name of a file that is done, and whether that went well.
type Finished = (PathBuf, io::Result<Option<Talk>>);

/// The files that are being written.
#[derive(Default)]
pub struct Writer {
    running: Vec<(PathBuf, JoinHandle<io::Result<Option<Talk>>>)>,
}

impl Writer {
    pub fn start(&mut self, Draft { path, content, talk }: Draft, replace: bool) -> io::Result<()> {
        if self.running.iter().any(|(other, _)| *other == path) {
            return Err(io::Error::other("it is still being written"));
        }
        let target = files::resolved(&path);
        let write = move || files::write(&target, content, replace).map(|()| talk);
        self.running.push((path, Builder::new().stack_size(STACK_BYTES).spawn(write)?));
        Ok(())
    }

    pub fn is_busy(&self) -> bool {
        !self.running.is_empty()
    }

    /// A file that is done. With `waits`, it waits for one.
    pub fn finished(&mut self, waits: bool) -> Option<Finished> {
        let index = self.running.iter().position(|(_, thread)| waits || thread.is_finished())?;
        let (path, thread) = self.running.remove(index);
        Some((path, thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    }
}
