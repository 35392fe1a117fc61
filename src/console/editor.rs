//! Opens someone's own demand file in the operator's editor.

use std::path::Path;
use std::process::Command;

use crate::formats::Diagnostic;

/// Returns when the editor does. The shell splits `$EDITOR` into words, as it does for git, and the
/// path goes in as an argument, so a file's name is never run.
pub fn open(path: &Path, line: usize) -> Result<(), Diagnostic> {
    let script = r#"exec ${EDITOR:-${VISUAL:-vi}} "+$1" "$2""#;
    let status = Command::new("sh")
        .args(["-c", script, "sh", &line.to_string()])
        .arg(path)
        .status();
    let cause = match status {
        Ok(status) if status.success() => return Ok(()),
        Ok(status) => format!("the editor failed ({status})"),
        Err(error) => format!("cannot start an editor: {error}"),
    };
    Err(Diagnostic::new(
        cause,
        "set EDITOR, or change the file in another window",
    ))
}
