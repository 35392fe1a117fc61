use std::collections::BTreeSet;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::{Command, Stdio};
use std::time::Instant;

use rand::{RngExt, SeedableRng};

use crate::support::{Net, PROGRAM};

#[test]
fn a_writer_killed_at_random_moments_loses_and_moves_nothing() {
    let net = Net::copy_of("networks/n6s8");
    net.run("apply", 0);
    let started = Instant::now();
    net.run("add . N1 N6 2", 0);
    let (mut random, mut whole_run) = (rand_pcg::Pcg64Mcg::seed_from_u64(1), started.elapsed());
    let (mut known, mut killed) = (net.places(), 0);
    for round in (0..).take_while(|&round| round < 2000) {
        let victim = known[random.random_range(0..known.len())][0]
            .as_str()
            .unwrap()
            .to_owned();
        let is_release = round % 3 == 0;
        let command = if is_release {
            format!("release . {victim}")
        } else {
            format!("add . N2 N4 3 --id k{round}")
        };
        let mut writer = net.command(&command).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(whole_run.mul_f64(random.random()));
        writer.kill().unwrap();
        let finished = writer.wait().unwrap().success();
        // The moments keep up with how fast the machine is now.
        whole_run = whole_run.mul_f64(if finished { 0.8 } else { 1.05 });
        let now = net.places();
        assert!(
            known
                .iter()
                .all(|place| now.contains(place) || is_release && place[0] == victim),
            "round {round}"
        );
        assert!(!finished || is_release || now.iter().any(|place| place[0] == format!("k{round}")));
        (known, killed) = (now, killed + usize::from(!finished));
        if killed == 100 {
            return;
        }
    }
    panic!("only {killed} writers were killed before they finished");
}

#[test]
fn eight_writers_at_once_lose_no_add() {
    let net = Net::small();
    std::thread::scope(|scope| {
        for writer in 0..8 {
            let net = &net;
            scope.spawn(move || {
                (0..8).for_each(|add| {
                    assert_eq!(
                        net.run(&format!("add . N1 N6 {} --id w{writer}-{add}", 1 + add), 0)
                            .1,
                        ""
                    )
                })
            });
        }
    });
    let ids: BTreeSet<_> = net
        .places()
        .iter()
        .map(|place| place[0].to_string())
        .collect();
    assert_eq!(
        (ids.len(), net.json("check", 0)["demands"].as_u64()),
        (64, Some(64))
    );
    assert_eq!(
        net.json("history", 0)["changes"].as_array().unwrap().len(),
        1 + 64
    );
}

#[test]
fn a_full_disk_leaves_the_plan_and_the_own_file_whole() {
    let net = Net::copy_of("networks/n6s8");
    net.run("add . N1 N2 1", 0);
    let before = (net.places(), net.read("demands/console.toml"));
    // In blocks of 512 bytes: too few for the own file, for the journal, and for the plan's last pages.
    for blocks in [0, 2, 100] {
        let script = format!("ulimit -f {blocks}; exec \"$0\" add . N1 N6 3");
        let output = Command::new("sh")
            .args(["-c", &script, PROGRAM])
            .current_dir(net.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2), "{blocks}: {output:?}");
        assert!(
            (net.places(), net.read("demands/console.toml")) == before,
            "{blocks}"
        );
    }
}

#[test]
fn a_damaged_or_newer_plan_is_reported_and_left_untouched() {
    let net = Net::copy_of("networks/n6s8");
    net.run("apply", 0);
    let good = net.read("plan.db");
    let with = |at: usize, bytes: &[u8]| [&good[..at], bytes, &good[at + bytes.len()..]].concat();
    let width = good
        .windows(12)
        .rposition(|bytes| bytes.starts_with(b"\"first_slot\""))
        .unwrap();
    for (bytes, cause) in [
        (Vec::new(), "damaged"),
        (b"not a database".repeat(100), "damaged"),
        (good[..good.len() / 2].to_vec(), "damaged"),
        (with(good.len() - 4096, &[0xff; 64]), "damaged"),
        (with(width + 3, b"X"), "damaged"),
        // SQLite's header keeps the user version here.
        (with(63, &[9]), "newer version"),
    ] {
        net.write("plan.db", &bytes);
        for command in ["status", "check", "apply", "add . N1 N2 1", "undo"] {
            let (_, errors) = net.run(command, 2);
            assert!(
                errors.contains("plan.db") && errors.contains(cause),
                "{command}: {errors}"
            );
            assert!(net.read("plan.db") == bytes, "{command}");
        }
    }
}

#[test]
fn new_files_are_open_to_the_directorys_group_whatever_the_umask() {
    let net = Net::small();
    std::fs::remove_dir(net.path("demands")).unwrap();
    std::fs::set_permissions(net.path(""), std::fs::Permissions::from_mode(0o770)).unwrap();
    let script = "umask 077; exec \"$0\" add . N1 N2 1";
    assert!(
        Command::new("sh")
            .args(["-c", script, PROGRAM])
            .current_dir(net.path(""))
            .output()
            .unwrap()
            .status
            .success()
    );
    let modes = ["plan.db", "demands", "demands/console.toml"]
        .map(|name| net.path(name).metadata().unwrap().mode() & 0o777);
    assert_eq!(modes, [0o660, 0o770, 0o660]);
}
