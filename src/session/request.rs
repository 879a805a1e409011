//! What only the session's caller can do.

use std::io::{self, Write};
use std::path::PathBuf;

/// Writes the text of a file. That may take long, so it is meant for another thread.
pub type Content = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + Send>;

/// A file that is yet to be written.
pub struct Draft {
    pub path: PathBuf,
    pub content: Content,
    /// Present if it is a script. It is for `Session::note_saved`.
    pub talk: Option<Talk>,
}

/// How much of the user's talk a script holds.
#[derive(Clone, Copy, Debug)]
pub struct Talk {
    pub pages: usize,
    /// The captions and titles that the user had typed by then.
    pub(super) typed: u64,
}

/// What a file is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// For `Session::open`.
    Model,
    /// For `Session::play`.
    Script,
    /// For `Session::load_queries`.
    Queries,
    /// For `Session::open_run`.
    Run,
}

/// Something that needs a file or the terminal.
pub enum Request {
    Quit,
    /// Read a file. A script names one in its own `folder`, or else in the working directory.
    Read {
        kind: FileKind,
        path: PathBuf,
        folder: Option<PathBuf>,
    },
    /// Read this file again, and pass it to `Session::reload`.
    Reload(PathBuf),
    /// Write a file. If it exists, show [`super::Overlay::Replace`] first.
    Write(Draft),
    /// The user has agreed to replace it.
    Replace,
    /// Open the user's editor at this line.
    Edit {
        path: PathBuf,
        line: usize,
    },
}
