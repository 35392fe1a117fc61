//! The manual's examples, run as they are written.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{Net, PROGRAM, repository};

/// Runs each `$` line of a page's `console` blocks, in one empty directory, and counts them.
/// A line that begins with `> ` continues it.
/// The other lines under it must be in its output, where `...` stands for anything. It must succeed,
/// unless those lines begin with `error` or it ends in the comment `# exit status N`.
fn run_examples(page: &Path) -> usize {
    let (net, text) = (Net::empty(), fs::read_to_string(page).unwrap());
    let folder = Path::new(PROGRAM).parent().unwrap().display();
    let blocks: String = text
        .split("```console")
        .skip(1)
        .map(|block| block.split("```").next().unwrap())
        .collect();
    let steps: Vec<_> = blocks.split("\n$ ").skip(1).collect();
    for step in &steps {
        let length = 1 + step
            .lines()
            .skip(1)
            .take_while(|line| line.starts_with("> "))
            .count();
        let lines: Vec<_> = step.lines().collect();
        let command = lines[..length].join("\n").replace("\n> ", "\n");
        let expected = lines[length..].join("\n");
        let script = format!("PATH=\"{folder}:$PATH\"; exec 2>&1; {command}");
        let output = Command::new("sh")
            .args(["-c", &script])
            .current_dir(net.path(""))
            .output()
            .unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        let place = format!("{}: {command}", page.display());
        let status = match command.rsplit_once("# exit status ") {
            Some((_, status)) => status.trim().parse().unwrap(),
            None if expected.starts_with("error") => 2,
            None => 0,
        };
        assert_eq!(output.status.code(), Some(status), "{place}\n{text}");
        for part in expected.lines().flat_map(|line| line.split("...")) {
            assert!(
                text.contains(part.trim()),
                "{place}: no {part:?} in\n{text}"
            );
        }
    }
    steps.len()
}

#[test]
fn the_tour_runs_as_it_is_written() {
    assert!(run_examples(&repository().join("docs/tour.md")) >= 10);
}

#[test]
fn each_task_runs_as_it_is_written() {
    for page in fs::read_dir(repository().join("docs/tasks")).unwrap() {
        let page = page.unwrap().path();
        assert!(run_examples(&page) > 0, "{} has no example", page.display());
    }
}
