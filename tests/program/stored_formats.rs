//! Each folder of tests/stored is a directory as some release left it. None may ever be changed.

use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Net, assert_keeps, places, repository};

#[test]
fn every_stored_format_opens_whole() {
    let formats: Vec<_> = std::fs::read_dir(repository().join("tests/stored"))
        .unwrap()
        .map(|it| it.unwrap().file_name())
        .collect();
    assert!(!formats.is_empty());
    for format in formats {
        let net = Net::copy_of(&format!("tests/stored/{}", format.display()));
        let stored = |name| serde_json::from_slice::<Value>(&net.read(name)).unwrap();
        let (plan, then) = (net.json("apply", 1), stored("status.json"));
        assert_eq!(net.places(), places(&then));
        for key in ["totals", "blocked", "released"] {
            assert_keeps(&plan[key], &then[key]);
        }
        // The files ask for nothing new, so the history is as long as it was.
        assert_keeps(&net.json("history", 0), &stored("history.json"));
        net.run("undo", 0);
        assert_eq!(net.places(), places(&stored("after-undo.json")));
    }
}

#[test]
fn reading_an_old_format_writes_nothing() {
    let net = Net::copy_of("tests/stored/format-1-every-state");
    let before = net.read("plan.db");
    for command in [
        "status",
        "history",
        "check",
        "export --format csv",
        "undo --dry-run",
        "orders --since 0",
        "cuts",
    ] {
        let output = net.command(command).output().unwrap();
        assert!(
            output.status.code() < Some(2) && !output.stdout.is_empty(),
            "{command}: {output:?}"
        );
    }
    assert_eq!(net.read("plan.db"), before);
}

#[test]
fn an_upgrade_that_is_killed_loses_nothing() {
    for delay in 0..25 {
        let net = Net::copy_of("tests/stored/format-1-every-state");
        let before = net.places();
        let mut upgrade = net
            .command("apply")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_millis(2 * delay));
        upgrade.kill().unwrap();
        upgrade.wait().unwrap();
        assert_eq!(net.places(), before);
        net.run("undo", 0);
    }
}

#[test]
fn a_file_that_an_old_release_misread_moves_no_light_until_the_operator_agrees() {
    let net = Net::copy_of("tests/misread/format-1");
    let slots = || net.json("status", 0)["lightpaths"][0]["slots"].clone();
    for _ in 0..2 {
        let refusal = net.run("apply", 2).1;
        assert!(
            refusal.contains("reads differently") && refusal.contains("400 Gb/s"),
            "{refusal}"
        );
        assert_eq!(slots(), 1);
    }
    net.run("apply --reroute", 0);
    assert_eq!(slots(), 8);
    net.run("apply", 0);
}
