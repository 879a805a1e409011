//! Reads models and scripts, writes files whole, and notices when the model's file changes.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::syntax::{Diagnostic, MAX_BYTES, Source, read_bounded};

/// The path with a leading `~` spelt out, as no shell stands between the user and the explorer.
pub fn resolved(path: &Path) -> PathBuf {
    let home = path.strip_prefix("~").ok().zip(std::env::home_dir());
    home.map_or_else(|| path.into(), |(rest, home)| home.join(rest))
}

/// Opening a pipe can wait for ever, and replacing a device would destroy it.
fn regular(metadata: fs::Metadata) -> io::Result<fs::Metadata> {
    if metadata.is_file() {
        Ok(metadata)
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}

pub fn read(path: &Path) -> Result<Source, Diagnostic> {
    let name = path.display().to_string();
    let file = fs::metadata(path).and_then(regular).and_then(|_| File::open(path));
    Source::decode(&name, &read_bounded(&name, file, MAX_BYTES as u64)?)
}

/// Writes the whole file or nothing. Without `replace`, one that exists is an error of the kind
/// [`io::ErrorKind::AlreadyExists`].
pub fn write(path: &Path, text: &str, replace: bool) -> io::Result<()> {
    // Through a link, it is the target that is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(&path).ok().map(regular).transpose()?;
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Unlike tempfile's own, a file made this way gets the user's usual permissions.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let mut draft = tempfile::Builder::new().prefix(".zonescope").make_in(folder, create)?;
    draft.write_all(text.as_bytes())?;
    old.map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
    draft.as_file().sync_all()?;
    if replace { draft.persist(&path) } else { draft.persist_noclobber(&path) }?;
    Ok(())
}

/// The paths that start with this text. A folder ends in `/`.
pub fn starting_with(text: &str) -> Vec<String> {
    const MOST: usize = 5_000;
    let (folder, start) = text.split_at(text.rfind('/').map_or(0, |slash| slash + 1));
    let listed = fs::read_dir(Path::new(".").join(resolved(Path::new(folder))));
    let paths = listed.into_iter().flatten().flatten().take(MOST).filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let is_wanted = name.starts_with(start) && (!start.is_empty() || !name.starts_with('.'));
        is_wanted.then(|| format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
    });
    let mut paths: Vec<_> = paths.collect();
    paths.sort();
    paths
}

type Stamp = Option<(SystemTime, u64)>;

/// Notices changes to one file.
#[derive(Default)]
pub struct Watch {
    path: Option<PathBuf>,
    loaded: Stamp,
    seen: Stamp,
}

impl Watch {
    /// Whether the file has changed, and has then stood still since the last call. An editor may
    /// take several steps to save it.
    pub fn has_changed(&mut self, path: Option<&Path>) -> bool {
        let metadata = path.and_then(|path| fs::metadata(path).and_then(regular).ok());
        let stamp = metadata.and_then(|it| Some((it.modified().ok()?, it.len())));
        if self.path.as_deref() != path {
            *self = Self { path: path.map(Path::to_owned), loaded: stamp, seen: stamp };
        }
        let is_still = std::mem::replace(&mut self.seen, stamp) == stamp;
        is_still && stamp.is_some() && std::mem::replace(&mut self.loaded, stamp) != stamp
    }
}
