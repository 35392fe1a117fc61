//! `plan.db` among other users and other programs.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use rusqlite::Connection;
use rustix::process::{Pid, Signal, kill_process};

use crate::support::Net;

fn with_one_demand() -> Net {
    let net = Net::small();
    net.run("add . N1 N2 4", 0);
    net
}

#[test]
fn a_backup_is_whole_while_others_write_and_overwrites_nothing() {
    let net = with_one_demand();
    std::thread::scope(|scope| {
        scope.spawn(|| (0..15).for_each(|_| _ = net.run("add . N2 N6 3", 0)));
        for _ in 0..15 {
            let copy = Net::small();
            net.run(&format!("backup . {}", copy.path("plan.db").display()), 0);
            assert!(!copy.places().is_empty());
        }
    });
    let before = net.read("network.toml");
    assert!(net.run("backup . network.toml", 2).1.contains("exists"));
    assert_eq!(net.read("network.toml"), before);
}

#[test]
fn a_wait_names_its_cause_lets_readers_in_and_ends_on_a_signal() {
    let net = with_one_demand();
    let browser = Connection::open(net.path("plan.db")).unwrap();
    browser.execute_batch("BEGIN").unwrap();
    browser
        .query_row("SELECT count(*) FROM demand", [], |_| Ok(()))
        .unwrap();
    let mut writer = net
        .command("add . N1 N3 4")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut errors = BufReader::new(writer.stderr.take().unwrap()).lines();
    let told = errors.next().unwrap().unwrap();
    assert!(
        told.starts_with("waiting for plan.db, which is locked by"),
        "{told}"
    );
    assert_eq!(net.places().len(), 1);
    kill_process(Pid::from_child(&writer), Signal::TERM).unwrap();
    assert_eq!(writer.wait().unwrap().code(), Some(130));
    drop(browser);
    assert_eq!(
        net.json("apply", 0)["lightpaths"].as_array().unwrap().len(),
        1
    );
}

#[test]
fn after_a_killed_writer_a_linked_plan_is_as_it_was_last_committed() {
    let (net, elsewhere) = (with_one_demand(), Net::empty());
    let before = net.places();
    let writer = Connection::open(net.path("plan.db")).unwrap();
    let spill = "PRAGMA cache_size = 1; BEGIN; DELETE FROM demand; INSERT INTO network VALUES (9, hex(zeroblob(200000)))";
    writer.execute_batch(spill).unwrap();
    // What is on the disk at this moment is what a kill would leave.
    for name in ["plan.db", "plan.db-journal"] {
        fs::copy(net.path(name), elsewhere.path(name)).unwrap();
    }
    drop(writer);
    fs::remove_file(net.path("plan.db")).unwrap();
    symlink(elsewhere.path("plan.db"), net.path("plan.db")).unwrap();
    let allow = |mode| {
        fs::set_permissions(elsewhere.path("plan.db"), fs::Permissions::from_mode(mode)).unwrap()
    };
    allow(0o444);
    assert_eq!(net.places(), before);
    allow(0o644);
    net.run("add . N1 N3 4", 0);
    assert!(net.places().starts_with(&before) && !net.path("plan.db-journal").exists());
}

#[test]
fn a_solver_that_ran_out_of_time_has_proved_nothing() {
    let net = Net::copy_of("tests/cases/exact-less-crosstalk");
    let script =
        "#!/bin/sh\nsleep $5\necho 'Integer infeasible - objective value 1' > solution.sol\n";
    net.write("cbc", script);
    fs::set_permissions(net.path("cbc"), fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!(
        "{}:{}",
        net.path("").display(),
        std::env::var("PATH").unwrap()
    );
    let output = net
        .command("exact --solver cbc --seconds 2")
        .env("PATH", path)
        .output()
        .unwrap();
    assert!(
        output.stdout.starts_with(b"Not proved optimal"),
        "{output:?}"
    );
}
