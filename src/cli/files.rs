//! The files that a command writes beside its report.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::flags::PictureArgs;
use super::input;
use super::output::diagnose;
use crate::report::internal_diagnostic;
use crate::report::picture::Picture;
use crate::syntax::Diagnostic;
use crate::tui::write_file;

/// Fails at once for a file that could not be written after the search, or that would replace an
/// input or another of the files.
pub(super) fn vet<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Diagnostic> {
    let mut taken: Vec<_> = inputs.into_iter().flat_map(fs::canonicalize).collect();
    for path in outputs {
        let place = place_of(path).map_err(|error| cannot_write(path, &error))?;
        if taken.contains(&place) {
            let clash = io::Error::other("this command reads or writes it already");
            return Err(cannot_write(path, &clash));
        }
        taken.push(place);
    }
    Ok(())
}

/// The file that writing to `path` makes or replaces.
fn place_of(path: &Path) -> io::Result<PathBuf> {
    if input::is_standard_input(path) {
        return Err(io::Error::other("standard output has the report, so name a file"));
    }
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_file() => fs::canonicalize(path),
        Ok(_) => Err(io::Error::other("it is not a regular file")),
        Err(error) => {
            let folder = Path::new(".").join(path.parent().unwrap_or(path));
            Ok(fs::canonicalize(folder)?.join(path.file_name().ok_or(error)?))
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {error}", path.display()))
}

/// Writes all of the text, or leaves the file as it was.
pub(super) fn write(path: &Path, text: String) -> Result<(), Diagnostic> {
    write_file(path, Box::new(move |file| file.write_all(text.as_bytes())), true)
        .map_err(|error| cannot_write(path, &error))
}

/// Writes the pictures that are asked for. An answer that has no run is not a fault.
pub(super) fn draw(args: &PictureArgs, picture: Option<Picture>) -> Result<(), Diagnostic> {
    for (path, is_chart) in [(&args.gantt, true), (&args.vcd, false)] {
        let Some(path) = path else { continue };
        let Some(picture) = &picture else {
            let name = path.display();
            diagnose(&Diagnostic::warning(format!("{name} is not written: the answer has no run")));
            continue;
        };
        let text = if is_chart { picture.gantt() } else { picture.vcd() };
        write(
            path,
            text.map_err(|_| internal_diagnostic("the simulator refuses the run to draw"))?,
        )?;
    }
    Ok(())
}
