use std::time::Duration;

use rustix::process::Signal;

use crate::support::terminal::Terminal;
use crate::support::{Net, eventually};

fn opened(net: &Net) -> Terminal {
    let mut console = Terminal::open(net, "");
    console.wait_for("q quit");
    console
}

#[test]
fn drop_add_what_if_quit_and_restart() {
    let net = Net::small();
    let mut console = opened(&net);
    net.write(
        "demands/north.csv",
        "source,destination,slots\nN1,N6,4\nN6,N1,8\n",
    );
    console
        .wait_for("north.csv: 2 provisioned")
        .wait_for("counter vs co: fibers 3 vs 6 (-50%)");
    net.write("demands/south.csv", "source,destination,slots\nN1,N7,4\n");
    console.wait_for("south.csv:2:4: unknown node");
    std::fs::remove_file(net.path("demands/south.csv")).unwrap();
    console
        .type_in("an2\tn3\t5")
        .wait_for("counter (live)")
        .type_in("\r")
        .wait_for("Demands 3");
    console
        .type_in("w+")
        .wait_for("traffic 110%")
        .wait_for("vs co")
        .type_in("q")
        .wait_until_restored();
    assert_eq!(console.exit_code(), 0);
    let places = net.places();
    assert_eq!(
        opened(&net).wait_for("Demands 3").type_in("q").exit_code(),
        0
    );
    assert_eq!((places.len(), net.places()), (3, places));
}

#[test]
fn without_a_network_it_opens_a_demo_that_outlasts_a_restart() {
    let net = Net::empty();
    let mut console = Terminal::open(&net, "");
    console
        .wait_for("NSFNET")
        .wait_for("contraflow-demo")
        .type_in("asea\tbou\t8\rq");
    assert_eq!(console.exit_code(), 0);
    opened(&net).wait_for("Demands 1,001");
}

#[test]
fn two_consoles_see_each_others_changes_also_by_polling() {
    let net = Net::small();
    let (mut one, mut other) = (opened(&net), Terminal::open(&net, "--poll"));
    other.wait_for("polling");
    one.type_in("aN1\tN2\t3\r");
    other.wait_for("Demands 1").type_in("2dy");
    one.wait_for("released add-1").wait_for("watching");
}

#[test]
fn each_signal_and_ctrl_c_restore_the_terminal() {
    let net = Net::small();
    for signal in [
        Some(Signal::TERM),
        Some(Signal::INT),
        Some(Signal::HUP),
        Some(Signal::QUIT),
        None,
    ] {
        let mut console = opened(&net);
        match signal {
            Some(signal) => console.signal(signal),
            None => console.type_in("a\x03"),
        };
        assert_eq!(console.wait_until_restored().exit_code(), 0, "{signal:?}");
    }
}

#[test]
fn a_dropped_connection_ends_it_even_with_sighup_ignored() {
    let net = Net::small();
    // The shell controls the terminal and outlives the hang-up, so no signal reaches the console.
    let mut console = Terminal::shell(&net, "trap '' HUP; \"$0\"; echo $? > ended");
    console.wait_for("q quit").drop_connection();
    eventually(
        || std::fs::read(net.path("ended")).is_ok_and(|status| status == b"0\n"),
        || "it did not end well".into(),
    );
}

#[test]
fn suspended_it_gives_the_terminal_back_and_holds_no_lock() {
    let net = Net::small();
    let mut console = Terminal::shell(&net, "set -m; \"$0\"; echo back; read line; fg");
    console.wait_for("q quit").type_in("\x1a");
    console.wait_for("back").wait_until_restored();
    net.run("add . N1 N2 3", 0);
    console
        .type_in("\n")
        .wait_for("Demands 1")
        .type_in("2")
        .wait_for("Lightpaths 1/1")
        .type_in("q")
        .exit_code();
}

#[test]
fn killed_while_suspended_it_ends() {
    let net = Net::small();
    let script = "set -m; \"$0\"; kill %1; bg; wait %1; echo ended $?; read line";
    let mut console = Terminal::shell(&net, script);
    console.wait_for("q quit").type_in("\x1a");
    console.wait_for("ended 0").wait_until_restored();
}

#[test]
fn with_no_shell_above_it_is_not_suspended() {
    let net = Net::small();
    let mut console = opened(&net);
    console.type_in("\x1a").wait_for("Not suspended");
    assert_eq!(console.type_in("q").exit_code(), 0);
}

#[test]
fn a_terminal_without_size_or_colour_is_drawn_on() {
    let net = Net::small();
    let script = "stty rows 0 cols 0; TERM=vt100 COLUMNS=70 LINES=20 exec \"$0\"";
    let mut console = Terminal::shell(&net, script);
    console.wait_for("too small").wait_for("q quit");
    assert!(!String::from_utf8_lossy(&console.bytes()).contains("38;5;"));
}

#[test]
fn pasted_text_is_never_a_shortcut() {
    let net = Net::small();
    let mut console = opened(&net);
    console
        .type_in("\x1b[200~q2dy\x1b[201~")
        .wait_for("Pasted text was not taken");
    console
        .type_in("a\x1b[200~N4\r\x1b[201~\tN5\t2")
        .wait_for("N4 > N5")
        .wait_for("Demands 0");
}

#[test]
fn idle_it_sends_no_bytes_and_writes_nothing() {
    let net = Net::copy_of("networks/n6s8");
    let mut console = opened(&net);
    console.wait_for("Worst").type_in("\x0c").wait_for("q quit");
    std::thread::sleep(Duration::from_millis(500));
    let before = (console.bytes().len(), net.read("plan.db"));
    // Longer than the watcher's own check takes to come round.
    std::thread::sleep(Duration::from_millis(2500));
    assert!((console.bytes().len(), net.read("plan.db")) == before);
}

#[test]
fn read_only_in_ascii_without_colour_stores_nothing() {
    let net = Net::copy_of("networks/n6s8");
    let mut console = Terminal::shell(&net, "NO_COLOR=1 LC_ALL=C exec \"$0\" --read-only");
    console
        .wait_for("Demands 200")
        .type_in("3")
        .wait_for("N6")
        .type_in("a")
        .wait_for("Read-only")
        .type_in("q")
        .exit_code();
    let sent = String::from_utf8(console.bytes()).unwrap();
    assert!(sent.is_ascii() && !sent.contains("38;5;") && !net.path("plan.db").exists());
}

#[test]
fn personal_settings_rebind_keys_or_name_their_fault() {
    let net = Net::small();
    std::fs::create_dir(net.path("contraflow")).unwrap();
    net.write("contraflow/settings.toml", "[keys]\nquit = 'Q'\n");
    assert_eq!(
        Terminal::open(&net, "")
            .wait_for("Q quit")
            .type_in("Q")
            .exit_code(),
        0
    );
    net.write("contraflow/settings.toml", "theme = 'pink'\n");
    assert_eq!(
        Terminal::open(&net, "")
            .wait_for("cannot be 'pink'")
            .exit_code(),
        2
    );
}

#[test]
fn without_a_terminal_it_names_the_alternatives() {
    let (_, errors) = Net::small().run("", 2);
    assert!(
        errors.contains("contraflow status") && errors.contains("apply --watch"),
        "{errors}"
    );
}

#[test]
fn long_work_shows_progress_and_stops_on_ctrl_c() {
    let net = Net::copy_of("networks/nsfnet");
    assert_eq!(
        Terminal::open(&net, "plan --shuffles 100000000")
            .wait_for("planning [")
            .type_in("\x03")
            .exit_code(),
        130
    );
    let mut search = Terminal::open(&net, "optimize --seconds 1000");
    assert_eq!(
        search
            .wait_for("(bound ")
            .type_in("\x03")
            .wait_for("no plan has fewer")
            .exit_code(),
        0
    );
}
