//! A command's first lines say what happened and what needs attention.

use crate::support::Net;

#[track_caller]
fn assert_begins(text: &str, starts: &[&str]) {
    let lines: Vec<_> = text.lines().collect();
    for (index, start) in starts.iter().enumerate() {
        assert!(lines[index].starts_with(start), "{start}\n{text}");
    }
}

#[test]
fn status_says_what_waits_and_what_was_rejected() {
    let net = Net::copy_of("networks/n6s8");
    let waiting = "No plan is stored yet: `contraflow apply` provisions the 200 demands waiting.\n";
    assert_eq!(net.run("status", 0).0, waiting);
    net.run("apply", 0);
    net.write("demands/bad.csv", "from,to,slots\nN1,N9,3\n");
    net.write("demands/good.csv", "from,to,slots\nN1,N2,3\n");
    let (text, errors) = net.run("status", 0);
    assert_begins(
        &text,
        &[
            "1 file rejected: demands/bad.csv",
            "Not applied yet: 1 edit",
            "n6s8",
        ],
    );
    assert!(errors.contains("demands/bad.csv:2:4: unknown node"));
    assert_begins(
        &net.run("apply", 2).0,
        &["1 file rejected", "demands/good.csv: 1 provisioned"],
    );
}

#[test]
fn status_says_that_a_network_was_refused() {
    let net = Net::copy_of("networks/n6s8");
    net.run("apply", 0);
    let network = String::from_utf8(net.read("network.toml")).unwrap();
    net.write("network.toml", network.replace("slots = 50", "slots = 20"));
    assert_begins(&net.run("status", 0).0, &["1 file rejected: network.toml"]);
}

#[test]
fn long_tables_are_cut_unless_all_is_asked_for() {
    let net = Net::copy_of("networks/nsfnet");
    let too_wide = "Seattle,Boulder,999\n".repeat(15);
    net.write(
        "demands/base.csv",
        format!("from,to,slots\nIthaca,Princeton,5\n{too_wide}"),
    );
    let text = net.run("plan", 1).0;
    assert_begins(
        &text,
        &[
            "Planned",
            "NSFNET (counter), 16 demands: 15 blocked, 1 lit",
            "2 fibers, 600 fiber-km",
        ],
    );
    assert!(
        text.contains("Reason") && text.contains("and 5 more") && text.contains("and 11 links")
    );
    assert!(text.contains("Ithaca-College Park"), "{text}");
    let all = net.run("plan --all", 1).0;
    assert_eq!(all.matches("wider than the band").count(), 15);
    assert_eq!(all.matches('%').count(), 21);
}

#[test]
fn a_mistyped_or_misplaced_command_is_named() {
    let net = Net::small();
    assert!(net.run("aply net", 2).1.contains("did you mean \"apply\""));
    assert!(
        net.run("aply . --json", 2)
            .1
            .contains("did you mean \"apply\"")
    );
    assert!(net.run(". status", 2).1.contains("`contraflow status .`"));
    assert!(net.run("status . --jsn", 2).1.contains("--json"));
}
