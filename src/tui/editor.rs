//! The command that opens the user's editor at a line.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

/// `$VISUAL` or `$EDITOR`, or else `vi`.
pub fn preferred() -> String {
    let set = |name| std::env::var(name).ok().filter(|value| !value.trim().is_empty());
    set("VISUAL").or_else(|| set("EDITOR")).unwrap_or_else(|| "vi".into())
}

/// The arguments with which this editor goes to a line. Most take `+LINE`.
fn arguments(editor: &str, path: &Path, line: usize) -> Vec<OsString> {
    // A name that starts with `-` or `+` must not pass for an option.
    let path = Path::new(".").join(path).into_os_string();
    let mut place = path.clone();
    place.push(format!(":{line}"));
    let program = editor.split_whitespace().next().unwrap_or_default();
    match program.rsplit('/').next() {
        Some("code" | "codium") => vec!["--goto".into(), place],
        Some("subl" | "hx" | "zed") => vec![place],
        _ => vec![format!("+{line}").into(), path],
    }
}

/// The shell reads the editor's own words, as it does for git, and never the file's name.
pub fn command(editor: &str, path: &Path, line: usize) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{editor} \"$@\""), "sh"]).args(arguments(editor, path, line));
    command
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_editor_is_told_the_line_in_its_own_way() {
        assert_eq!(arguments("nano", Path::new("-m.xml"), 7), ["+7", "./-m.xml"]);
        assert_eq!(arguments("/bin/code -w", Path::new("/m.xml"), 7), ["--goto", "/m.xml:7"]);
    }

    #[cfg(unix)]
    #[test]
    fn a_file_name_stays_one_word() {
        let output = command("printf '%s|'", Path::new("a b;$(c).xml"), 3).output().unwrap();
        assert_eq!(output.stdout, b"+3|./a b;$(c).xml|");
    }
}
