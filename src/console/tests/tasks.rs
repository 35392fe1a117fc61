//! An operator's tasks, key by key.

use super::*;
use crate::testing::network_text;
use crate::workspace::State as RecordState;

const RING: &str = "Alpha-Beta Beta-Gamma Alpha-Gamma";
const FIBER: &str = "[fiber]\ncores = 2\nslots = 20";

fn ring_with(rows: &str) -> Rig {
    let scratch = Scratch::new(RING, FIBER);
    scratch.rows("x", rows);
    Rig::new(scratch)
}

fn many(count: usize) -> String {
    (0..count)
        .map(|number| format!("d{number},Alpha,Beta,1 "))
        .collect()
}

#[test]
fn a_circuit_is_added_protected_both_ways_with_its_ticket_and_then_edited() {
    let mut rig = ring_with("");
    rig.press("a al Tab be Tab 4 Tab = Tab l Tab T-7 Tab bank")
        .shows("backup: Beta > Gamma > Alpha");
    rig.press("Enter 2").shows("Demands 2").shows("T-7");
    let ids: Vec<_> = rig
        .state
        .snapshot
        .records
        .iter()
        .map(|it| (&*it.demand.id, it.paths().count()))
        .collect();
    assert_eq!(ids, [("bank", 2), ("bank-back", 2)]);
    rig.press("e")
        .shows("Its light stays as it is.")
        .press("Ctrl-U 6")
        .shows("Its traffic stops");
    rig.press("Enter")
        .shows("edited bank-back (Beta > Alpha, 6 slots)");
    rig.press("a al Tab be Tab 1 Shift-Tab Shift-Tab Shift-Tab Shift-Tab Shift-Tab bank Enter")
        .shows("duplicate id");
    assert!(rig.state.dialog.is_some());
}

#[test]
fn a_demand_of_someones_own_file_opens_in_the_editor_at_its_line() {
    let mut rig = ring_with("a,Alpha,Beta,1 b,Alpha,Beta,2");
    rig.press("2 j e");
    assert_eq!(rig.edited, Some(("/srv/net/demands/x.csv".into(), 3)));
}

#[test]
fn a_link_is_drained_marked_in_every_view_and_restored() {
    let mut rig = ring_with("a,Alpha,Beta,4");
    let before = rig.state.snapshot.records.clone();
    rig.run("drain Alpha-Beta")
        .shows("Moves 1 demand without a hit: a.")
        .shows("2 new fibers");
    assert_eq!(rig.state.snapshot.records, before);
    rig.press("y").shows("DRAINED Alpha-Beta");
    for view in ["2", "3", "4", "5", "6", "1"] {
        rig.press(view).shows("1 drained");
    }
    rig.press("5 g O")
        .shows("lay 2 fibers, light 1 lightpath, darken 1")
        .shows("connect a: transceiver > Alpha-Gamma fiber 1 core 1");
    rig.press("Esc").run("restore Alpha-Beta").press("y");
    assert_eq!(rig.state.snapshot.records, before);
    rig.press("u y").shows("1 drained").press("Ctrl-R y");
    assert_eq!(rig.state.snapshot.records, before);
}

#[test]
fn the_outlook_names_the_next_fiber_the_worst_cut_and_what_still_fits() {
    let mut rig = ring_with("a,Alpha,Beta,20 b,Alpha,Beta,12");
    rig.press("6")
        .shows("Alpha-Beta runs out next, at +")
        .shows("Worst link: Alpha-Beta darkens 2 demands");
    rig.press("c al Tab be Tab 4")
        .shows("room for 2 more demands of 4 slots");
    rig.press("Esc v Enter").shows("needs new fibers");
}

#[test]
fn the_form_offers_hitless_moves_in_place_of_a_fiber() {
    let scratch = Scratch::new("Alpha-Beta", "[fiber]\ncores = 1\nslots = 10");
    scratch.rows("x", "gone,Alpha,Beta,4 middle,Alpha,Beta,2");
    let mut rig = Rig::new(scratch);
    rig.run("release gone")
        .press("y a al Tab be Tab 6")
        .shows("1 new fiber, or 1 hitless move: Ctrl-O");
    rig.press("Ctrl-O")
        .shows("no new fiber")
        .press("Enter")
        .shows("moves middle without a hit");
    assert_eq!(rig.state.snapshot.spectrum.totals().fibers, 1);
}

#[test]
fn a_reroute_is_asked_about_only_if_it_can_succeed_and_says_its_fibers() {
    let mut rig = ring_with("a,Alpha,Beta,4");
    rig.scratch.write(
        "network.toml",
        &network_text("Alpha-Gamma Beta-Delta", FIBER),
    );
    rig.look_at_files();
    rig.press("R").shows("would fit nowhere else");
    assert!(rig.state.dialog.is_none());
    rig.scratch.write(
        "network.toml",
        &network_text("Alpha-Gamma Beta-Gamma", FIBER),
    );
    rig.look_at_files();
    rig.press("R")
        .shows("Interrupts 1 demand (4 slots): a.")
        .shows("2 new fibers")
        .press("y")
        .shows("rerouted a");
}

#[test]
fn what_stops_much_traffic_takes_a_typed_word() {
    let mut rig = ring_with(&many(12));
    let lit = |rig: &Rig| rig.state.snapshot.count(RecordState::Lit);
    rig.press("2 A d y u y");
    assert_eq!(lit(&rig), 12);
    rig.press("Ctrl-R")
        .shows("Darkens 12 demands (12 slots)")
        .shows("type yes")
        .press("y y Enter");
    assert_eq!(lit(&rig), 12);
    rig.press("Ctrl-U yes Enter");
    assert_eq!(lit(&rig), 0);
}

#[test]
fn one_key_does_not_store_a_full_replan() {
    let scratch = Scratch::new(RING, "[assigner]\nroutes = 1");
    scratch.rows("x", "a,Alpha,Beta,1 b,Beta,Gamma,1 c,Alpha,Gamma,1");
    let mut rig = Rig::new(scratch);
    let before = rig.state.snapshot.records.clone();
    rig.press("o")
        .shows("Longest route")
        .shows("Worst cut isolates");
    rig.state.optimizer.as_mut().unwrap().chosen = Some(crate::console::jobs::Offer::Replan);
    rig.press("y");
    assert_eq!(rig.state.snapshot.records, before);
    rig.press("Esc o c s")
        .shows("Optimize for cost · routes up to 2 times the shortest");
}

#[test]
fn what_if_frees_the_directions_and_varies_the_coupling() {
    let scratch = Scratch::new("A-B", "[fiber]\ncores = 2\nslots = 4\ndirections = '><'");
    scratch.rows("x", "a,A,B,4 b,A,B,4");
    let mut rig = Rig::new(scratch);
    let counter = |rig: &Rig| rig.state.what_if.results.orders[0][0];
    assert_eq!(counter(rig.press("w")).totals.fibers, 2);
    let free = counter(rig.press("F"));
    let coupled = counter(rig.press("]"));
    assert_eq!(free.totals.fibers, 1);
    assert!(
        (coupled.worst.crosstalk_db.unwrap() - free.worst.crosstalk_db.unwrap() - 10.0).abs()
            < 1e-6
    );
    assert_eq!(rig.press("[ F").state.what_if.scenario, Default::default());
}
