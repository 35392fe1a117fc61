use std::process::Command;

use crate::support::{Net, PROGRAM, repository};

/// Runs each `$` line of the tour's `console` blocks. The lines under it must be in its output,
/// where `...` stands for anything.
#[test]
fn the_tour_runs_as_it_is_written() {
    let (net, tour) = (
        Net::empty(),
        std::fs::read_to_string(repository().join("docs/tour.md")).unwrap(),
    );
    let folder = std::path::Path::new(PROGRAM).parent().unwrap().display();
    let blocks: String = tour
        .split("```console")
        .skip(1)
        .map(|block| block.split("```").next().unwrap())
        .collect();
    let steps: Vec<_> = blocks.split("\n$ ").skip(1).collect();
    assert!(steps.len() >= 10);
    for step in steps {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        let script = format!("PATH=\"{folder}:$PATH\"; exec 2>&1; {command}");
        let output = Command::new("sh")
            .args(["-c", &script])
            .current_dir(net.path(""))
            .output()
            .unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert_eq!(
            output.status.success(),
            !expected.starts_with("error"),
            "{command}\n{text}"
        );
        for part in expected.lines().flat_map(|line| line.split("...")) {
            assert!(
                text.contains(part.trim()),
                "{command}: no {part:?} in\n{text}"
            );
        }
    }
}
