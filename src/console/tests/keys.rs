use super::*;
use crate::testing::network_text;

const FIBER: &str = "[fiber]\nslots = 20";

fn triangle() -> Rig {
    let scratch = Scratch::new("Alpha-Beta Beta-Gamma Alpha-Gamma", FIBER);
    scratch.rows(
        "x",
        "a,Alpha,Beta,20 b,Alpha,Beta,9 c,Beta,Gamma,3 d,Alpha,Beta,20",
    );
    Rig::new(scratch)
}

impl Rig {
    fn selected(&self) -> String {
        self.state.record().unwrap().demand.id.to_string()
    }
}

#[test]
fn a_demand_is_previewed_added_released_and_brought_back() {
    let mut rig = triangle();
    rig.press("a gam Tab al Tab 5")
        .shows("Gamma > Beta > Alpha")
        .shows("no new fiber")
        .shows("co (from scratch)");
    rig.press("Enter").shows("Demands 5").press("2");
    assert_eq!(rig.selected(), "add-5");
    let lit = rig.state.snapshot.records.clone();
    rig.press("d")
        .shows("Release add-5")
        .press("n")
        .shows("Demands 5")
        .press("d y")
        .shows("Demands 4");
    rig.press("u")
        .shows("by noc")
        .shows("released add-5")
        .press("y");
    assert_eq!(rig.state.snapshot.records, lit);
}

#[test]
fn a_form_with_a_mistake_stays_open_and_says_what_it_is() {
    triangle()
        .press("a Alpha Tab Alpha Tab 3 Enter")
        .shows("are the same node")
        .shows("Demands 4");
}

#[test]
fn the_selection_stays_on_its_row_and_changes_are_marked_until_the_next_key() {
    let mut rig = triangle();
    rig.press("2 j j");
    rig.scratch.rows(
        "x",
        "b,Alpha,Beta,9 c,Beta,Gamma,3 d,Alpha,Beta,20 e,Alpha,Beta,99",
    );
    rig.look_at_files();
    assert_eq!(rig.selected(), "c");
    rig.shows("*withdrawn").shows("*blocked").press("S");
    assert!(rig.selected() == "c" && !rig.screen().contains('*'));
    rig.press("p")
        .shows("Free 1 lightpath")
        .press("y")
        .shows("Demands 4");
}

#[test]
fn the_header_tells_while_the_files_are_being_taken() {
    let mut rig = triangle();
    rig.send(Message::Looking);
    rig.shows("updating…").look_at_files();
    rig.shows("watching");
}

#[test]
fn enter_drills_down_from_link_to_neighbour_and_esc_comes_back() {
    let mut rig = triangle();
    rig.press("Enter")
        .shows("Lightpaths on Alpha-Beta 1/3")
        .press("Enter")
        .shows("Disturbed by 1/2")
        .press("Enter");
    assert_eq!(rig.selected(), "d");
    assert_eq!(rig.press("Esc").selected(), "a");
    rig.press("Esc Esc")
        .shows("Links 1/3")
        .press("/ gamma Space beta Enter")
        .shows("Links 1/1")
        .press("Esc")
        .shows("/3");
}

#[test]
fn what_if_stores_nothing_until_the_trials_are_committed() {
    let mut rig = triangle();
    let before = rig.state.snapshot.history.len();
    rig.press("w + > c f x a Beta Tab Alpha Tab 4 Enter")
        .shows("1 trial")
        .shows("3 go dark");
    assert_eq!(rig.scratch.apply().history.len(), before);
    rig.press("Enter")
        .shows("that the cut hits")
        .shows("needs new")
        .press("Esc C y")
        .shows("Demands 5")
        .press("r")
        .shows("traffic 100%");
}

#[test]
fn a_trial_keeps_its_rules_when_the_network_changes_or_is_dropped_aloud() {
    let scratch = Scratch::new("A-B B-C A-C C-D", "");
    let mut rig = Rig::new(scratch);
    let network = rig.state.snapshot.network().clone();
    let trial = |id, destination: &str| {
        let order = crate::workspace::Order {
            source: "A".into(),
            destination: destination.into(),
            size: "4".into(),
            via: vec!["C".into()],
            ..Default::default()
        };
        order.demand(&network, id).unwrap()
    };
    rig.state.what_if.scenario.trials = vec![trial("near", "B"), trial("far", "D")];
    rig.scratch
        .write("network.toml", &network_text("A-B B-C A-C", ""));
    rig.look_at_files();
    rig.shows("The trial far is dropped");
    assert_eq!(rig.state.what_if.scenario.trials, [trial("near", "B")]);
}

#[test]
fn details_that_do_not_fit_are_scrolled_to_their_last_hop() {
    let chain: Vec<_> = (1..20)
        .map(|node| format!("N{node}-N{}", node + 1))
        .collect();
    let scratch = Scratch::new(&chain.join(" "), "");
    scratch.rows("x", "long,N1,N20,4 other,N20,N1,4");
    let mut rig = Rig::new(scratch);
    rig.press("2 Enter").shows("N1 → N2").shows("l scrolls on");
    rig.press("l l l")
        .shows("N19 → N20")
        .shows("h scrolls back");
    rig.press("h").shows("N1 → N2");
    rig.press("l Esc j").shows("N20 → N19");
}

#[test]
fn links_of_one_long_named_node_can_be_told_apart() {
    let scratch = Scratch::new(
        "Llanfairpwllgwyngyllgogerych-Bangor Llanfairpwllgwyngyllgogerych-Holyhead",
        "",
    );
    Rig::new(scratch)
        .press("w")
        .shows("…-Bangor")
        .shows("…olyhead");
}

#[test]
fn a_refused_network_is_taken_with_the_reroute_key() {
    let mut rig = triangle();
    rig.scratch.write(
        "network.toml",
        &network_text("Alpha-Beta Alpha-Gamma", FIBER),
    );
    rig.look_at_files();
    rig.shows("network.toml: refused")
        .shows("R reroute")
        .press("R")
        .shows("1 lightpath")
        .press("y")
        .shows("rerouted c")
        .shows("/2");
}

#[test]
fn the_optimizer_offers_hitless_moves_and_stores_them_on_yes() {
    let scratch = Scratch::new(
        "A-B",
        "[fiber]\nslots = 20\n[assigner]\nstrategy = 'first-fit'",
    );
    scratch.rows("x", "a,A,B,20 b,A,B,5 c,A,B,5");
    let mut rig = Rig::new(scratch);
    let before = rig.state.snapshot.spectrum.totals().crosstalk;
    rig.press("o")
        .shows("hitless moves")
        .shows("Full replan")
        .shows("gap 0")
        .press("y")
        .shows("optimized, moving");
    assert!(rig.state.snapshot.spectrum.totals().crosstalk < before);
}

#[test]
fn read_only_pasted_and_blind_keys_change_nothing() {
    let mut rig = triangle();
    rig.send(Message::Paste("2dy".into()));
    rig.shows("Links 1/3").screen_at(20, 5);
    rig.press("2 d y").state.setup.read_only = Some("as asked".into());
    rig.shows("Links 1/3")
        .press("2 d y")
        .press("a")
        .shows("Read-only: as asked");
    assert_eq!(rig.scratch.apply().history.len(), 2);
}
