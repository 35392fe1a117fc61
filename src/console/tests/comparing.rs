//! No figure on screen may suggest more than was measured.

use super::*;
use crate::analysis::compare::USUAL_ORDERS;
use crate::console::jobs::{Answer, JobKind};
use crate::model::Mode;

/// First-fit puts these side by side, so the optimizer has something to gain.
fn crowded() -> Rig {
    let scratch = Scratch::new(
        "A-B B-C A-C",
        "[fiber]\nslots = 20\n[assigner]\nstrategy = 'first-fit'",
    );
    scratch.rows(
        "x",
        "a,A,B,20 b,A,B,5 c,A,B,5 d,B,A,9 e,B,C,3 f,A,B,16 g,A,B,12",
    );
    Rig::new(scratch)
}

impl Rig {
    fn header(&mut self) -> [String; 2] {
        let screen = self.screen();
        [1, 2].map(|row| screen.lines().nth(row).unwrap().to_owned())
    }
}

#[test]
fn optimizing_the_live_plan_changes_no_percentage() {
    let mut rig = crowded();
    let [live, comparison] = rig.header();
    assert!(comparison.contains("From scratch, counter vs co: fibers 2 vs 4 (-50%)"));
    assert!(!live.contains('%'));
    rig.press("o y");
    assert_ne!(rig.header()[0], live);
    assert_eq!(rig.header()[1], comparison);
}

#[test]
fn the_header_and_what_if_give_the_same_median_of_several_orders() {
    let mut rig = crowded();
    rig.press("w")
        .shows("median of 9 demand orders")
        .shows("counter needs 50% fewer fibers than co");
    let state = &rig.state;
    assert_eq!(state.what_if.growth.orders(), USUAL_ORDERS);
    for mode in [Mode::Counter, Mode::Co] {
        let [header, what_if] = [&state.from_scratch, &state.what_if.results].map(|results| {
            results
                .spread(mode, |score| Some(score.totals.crosstalk))
                .unwrap()
        });
        assert!(header == what_if && header.least < header.most);
    }
}

#[test]
fn the_first_figure_is_shown_as_one_order_while_it_is_refined() {
    let mut rig = crowded();
    let effects = update(
        &mut rig.state,
        Message::Key(crossterm::event::KeyCode::Char('w').into()),
    );
    let Some(Effect::Start(job)) = effects.last() else {
        panic!("{effects:?}")
    };
    let answers = Mutex::new(Vec::new());
    job.run(&Progress::default(), &|answer| {
        answers.lock().unwrap().push(answer)
    })
    .unwrap();
    let first = answers.into_inner().unwrap().remove(0);
    assert!(matches!(first, Answer::Designs(..)));
    rig.send(Message::Answer(JobKind::WhatIf, job.ticket, first));
    rig.send(Message::Tick {
        outlook: 0.0,
        replan: 0.0,
        what_if: 0.25,
    });
    rig.shows("one demand order").shows("refining 25%");
}

#[test]
fn what_if_optimizes_every_design_or_none() {
    crowded()
        .press("w O")
        .shows("each design optimized")
        .press("r")
        .shows("each design planned from scratch");
}

#[test]
fn a_design_that_blocks_is_not_shown_as_needing_no_fibers() {
    let scratch = Scratch::new("A-B,max_fibers=1", "");
    scratch.rows("x", "a,A,B,4 b,B,A,8");
    let mut rig = Rig::new(scratch);
    let [_, comparison] = rig.header();
    assert!(
        comparison.contains("co blocks 2 demands, counter 0") && !comparison.contains("fibers")
    );
    let screen = rig.press("w").shows("no saving is claimed").screen();
    assert_eq!(
        screen.matches('%').count(),
        1,
        "only the traffic's:\n{screen}"
    );
}

#[test]
fn one_lightpaths_margin_does_not_stand_for_the_plan() {
    let mut rig = crowded();
    rig.press("a A Tab B Tab 100G Enter").shows("Worst -");
    assert!(rig.state.worst.overall.margin_db.is_some());
    assert!(
        !rig.screen_at(200, 60)
            .lines()
            .take(3)
            .any(|line| line.contains("margin"))
    );
    assert!(!rig.press("w").screen_at(200, 60).contains("margin"));
}

#[test]
fn the_totals_of_a_cut_agree_with_its_panel() {
    let mut rig = crowded();
    let screen = rig
        .press("w x")
        .shows("Fibers: 2 now, 1 cut, 2 afterwards")
        .shows("Rebuilt:")
        .screen();
    let row = |name: &str| screen.lines().find(|line| line.contains(name)).unwrap();
    assert!(row("co-sym").contains("restored"));
    assert_eq!(row("│ Fibers  ").split_whitespace().nth(2), Some("2"));
}

#[test]
fn the_link_that_is_selected_in_links_is_the_one_that_is_cut() {
    for keys in ["", "j", "j j"] {
        let mut rig = crowded();
        let selected = rig.press(keys).state.selected_link().unwrap();
        assert_eq!(rig.press("w x").state.what_if.scenario.cuts, [selected]);
    }
}

#[test]
fn headings_stand_apart_and_per_slot_has_one_meaning() {
    let mut rig = crowded();
    let links = rig.screen_at(160, 48);
    assert!(!links.lines().skip(3).any(|line| line.contains("/slot")));
    assert!(!links.contains("Per slot") && links.contains("  Worst dB"));
    let what_if = rig.press("w").screen_at(200, 60);
    let headings = what_if.lines().find(|line| line.contains("Diff")).unwrap();
    for heading in ["live", "counter", "co ", "co-sym", "Crosstalk", "Diff"] {
        assert!(headings.contains(&format!("  {heading}")), "{headings}");
    }
}

#[test]
fn a_trial_link_is_added_given_other_cores_and_removed() {
    let scratch = Scratch::new("Alpha-Beta Beta-Gamma", "");
    scratch.rows("x", "a,Alpha,Gamma,4 b,Gamma,Alpha,8");
    let mut rig = Rig::new(scratch);
    rig.press("w").shows("2 against 4");
    rig.press("L al Tab gam Tab 0 Enter")
        .shows("cannot be 0 km");
    rig.press("Backspace 90 Enter")
        .shows("▸ NEW Alpha-Gamma")
        .shows("1 against 2");
    rig.press("K")
        .shows("NEW 12-core")
        .press("K K")
        .shows("as many fibers as co: 2");
    // An edit that renumbers the nodes and links leaves the question as it was.
    let network = crate::testing::network_text("Delta-Beta Beta-Gamma Alpha-Beta", "");
    rig.scratch.write("network.toml", &network);
    rig.look_at_files();
    rig.shows("NEW 1-core Al").shows("as many fibers as co: 2");
    rig.press("g")
        .shows("x remove")
        .press("x")
        .shows("2 against 4");
    assert_eq!(rig.state.what_if.scenario, Default::default());
    assert_eq!(rig.scratch.apply().network().links().len(), 3);
}
