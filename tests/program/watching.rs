use std::fs;
use std::io::Write;
use std::os::unix::fs::symlink;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::{Net, eventually};

struct Watcher(Child);

impl Drop for Watcher {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

fn watch(net: &Net, flags: &str) -> Watcher {
    let log = fs::File::create(net.path(".log")).unwrap();
    let child = net
        .command(&format!("apply --watch {flags}"))
        .stdout(Stdio::null())
        .stderr(log)
        .spawn()
        .unwrap();
    eventually(
        || net.read(".log").ends_with(b"stops\n"),
        || "it did not start".into(),
    );
    Watcher(child)
}

/// Rows of `id,slots`, parted by spaces.
fn table(rows: &str) -> String {
    format!(
        "source,destination,id,slots\n{}",
        rows.split(' ')
            .map(|row| format!("N1,N2,{row}\n"))
            .collect::<String>()
    )
}

/// Such as "a@1 b@4*", with the first slots, and a star for the withdrawn.
#[track_caller]
fn wait_for(net: &Net, expected: &str) {
    let outline = || {
        let plan = net.json("status", 0);
        let path = |it: &serde_json::Value| {
            format!(
                "{}@{}{}",
                it["id"].as_str().unwrap(),
                it["first_slot"],
                if it["withdrawn"] == true { "*" } else { "" }
            )
        };
        plan["lightpaths"]
            .as_array()
            .unwrap()
            .iter()
            .map(path)
            .collect::<Vec<_>>()
            .join(" ")
    };
    eventually(
        || outline() == expected,
        || format!("{:?} instead of {expected:?}", outline()),
    );
}

#[test]
fn every_way_to_save_is_followed_by_events_and_by_polling() {
    for flags in ["", "--poll"] {
        let (net, elsewhere) = (Net::small(), Net::empty());
        let _watcher = watch(&net, flags);
        net.write("demands/.x.tmp", table("a,3"));
        fs::rename(net.path("demands/.x.tmp"), net.path("demands/x.csv")).unwrap();
        wait_for(&net, "a@1");
        net.write("demands/x.csv", "");
        net.write("demands/x.csv", table("a,3 b,3"));
        wait_for(&net, "a@1 b@4");
        fs::rename(net.path("demands"), elsewhere.path("branch")).unwrap();
        wait_for(&net, "a@1* b@4*");
        fs::create_dir(net.path("demands")).unwrap();
        elsewhere.write("linked.csv", table("c,1"));
        symlink(elsewhere.path("linked.csv"), net.path("demands/link.csv")).unwrap();
        wait_for(&net, "a@1* b@4* c@7");
        elsewhere.write("linked.csv", table("c,1 d,1"));
        wait_for(&net, "a@1* b@4* c@7 d@8");
        fs::remove_dir_all(net.path("demands")).unwrap();
        fs::rename(elsewhere.path("branch"), net.path("demands")).unwrap();
        wait_for(&net, "a@1 b@4 c@7* d@8*");
        net.write("demands/x.csv", table("b,3 a,3 e,1"));
        wait_for(&net, "a@1 b@4 c@7* d@8* e@9");
        assert_eq!(
            String::from_utf8(net.read(".log"))
                .unwrap()
                .contains("polling"),
            !flags.is_empty()
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn half_a_slow_copy_is_never_taken() {
    let net = Net::small();
    net.write("demands/x.csv", table("a,12"));
    let _watcher = watch(&net, "");
    let mut copy = fs::File::create(net.path("demands/x.csv")).unwrap();
    for part in [
        "source,destination,id,slots\nN1,N2,a,1",
        "2\nN1,N2,b,1",
        "0\n",
    ] {
        copy.write_all(part.as_bytes()).unwrap();
        std::thread::sleep(Duration::from_millis(300));
    }
    drop(copy);
    wait_for(&net, "a@1 b@13");
    assert_eq!(
        net.json("history", 0)["changes"].as_array().unwrap().len(),
        3
    );
}

#[test]
fn a_look_that_failed_is_tried_again_without_an_event() {
    let net = Net::small();
    let _watcher = watch(&net, "");
    let plan = rusqlite::Connection::open(net.path("plan.db")).unwrap();
    plan.busy_timeout(Duration::from_secs(60)).unwrap();
    // Every change now fails as it is stored, and mending that is no change of the plan.
    plan.execute_batch(
        "CREATE TRIGGER jam BEFORE INSERT ON history BEGIN SELECT RAISE(ABORT, 'jammed'); END",
    )
    .unwrap();
    net.write("demands/x.csv", table("a,3"));
    eventually(
        || {
            String::from_utf8(net.read(".log"))
                .unwrap()
                .contains("jammed")
        },
        || "it did not fail".into(),
    );
    plan.execute_batch("DROP TRIGGER jam").unwrap();
    wait_for(&net, "a@1");
}

#[test]
fn a_change_that_no_event_told_of_makes_it_poll() {
    let (net, elsewhere) = (Net::small(), Net::empty());
    elsewhere.write("x.csv", table("a,3"));
    fs::hard_link(elsewhere.path("x.csv"), net.path("demands/x.csv")).unwrap();
    let _watcher = watch(&net, "");
    std::thread::sleep(Duration::from_millis(300));
    elsewhere.write("x.csv", table("a,3 b,1"));
    wait_for(&net, "a@1 b@4");
    eventually(
        || {
            String::from_utf8(net.read(".log"))
                .unwrap()
                .contains("polling (no events come)")
        },
        || "no word of it".into(),
    );
}

#[test]
fn a_file_whose_time_alone_was_set_is_taken_and_its_lightpaths_are_listed() {
    let net = Net::small();
    let (log, listing) = (
        fs::File::create(net.path(".log")).unwrap(),
        fs::File::create(net.path(".out")).unwrap(),
    );
    let _watcher = Watcher(
        net.command("apply --watch --lightpaths")
            .stdout(listing)
            .stderr(log)
            .spawn()
            .unwrap(),
    );
    eventually(
        || net.read(".log").ends_with(b"stops\n"),
        || "it did not start".into(),
    );
    net.write("demands/x.csv", table("a,3"));
    fs::File::open(net.path("demands/x.csv"))
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    let told = || String::from_utf8(net.read(".out")).unwrap();
    eventually(|| told().contains("N1 > N2"), told);
}

#[test]
fn flags_that_a_watch_cannot_honour_are_named() {
    let net = Net::small();
    let _watcher = watch(&net, "--json --lightpaths --all");
    let log = String::from_utf8(net.read(".log")).unwrap();
    assert!(log.contains("--lightpaths has no effect") && log.contains("--all has no effect"));
}

#[test]
fn its_own_reads_do_not_wake_it() {
    let net = Net::small();
    net.run("apply", 0);
    rusqlite::Connection::open(net.path("plan.db"))
        .unwrap()
        .pragma_update(None, "journal_mode", "WAL")
        .unwrap();
    let watcher = watch(&net, "");
    let reads = || {
        let counters =
            fs::read_to_string(format!("/proc/{}/io", watcher.0.id())).unwrap_or_default();
        counters
            .lines()
            .find_map(|line| line.strip_prefix("syscr: ")?.parse::<u64>().ok())
    };
    let before = reads();
    std::thread::sleep(Duration::from_secs(1));
    if let Some((before, after)) = before.zip(reads()) {
        assert!(after - before < 100, "{before} to {after}");
    }
}
