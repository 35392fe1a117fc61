//! What each change in the files does, and undo.

use super::*;

#[test]
fn a_changed_demand_stays_where_it_fits_and_keeps_its_light_where_nothing_does() {
    let mut scratch = Scratch::new("A-B,max_fibers=1", TIGHT);
    scratch.rows("x", "a,A,B,2 b,A,B,3");
    scratch.apply();
    scratch.rows("x", "a,A,B,1 b,A,B,4");
    assert_eq!(outline(&scratch.apply()), "a lit A > B 1; b lit A > B 3-6");
    scratch.rows("x", "a,A,B,1 b,A,B,10");
    let stuck = scratch.apply();
    assert_eq!(outline(&stuck), "a lit A > B 1; b blocked A > B 3-6");
    assert!(
        stuck.records[1]
            .blocked()
            .unwrap()
            .reason
            .ends_with("its old lightpath stays")
    );
    assert_eq!(
        outline(&scratch.release("a").unwrap()),
        "a released; b lit A > B 1-10"
    );
}

#[test]
fn a_demand_that_disappears_is_held_until_it_returns_or_is_pruned() {
    let mut scratch = Scratch::new("A-B,max_fibers=1", TIGHT);
    scratch.rows("x", "a,A,B,6");
    scratch.apply();
    scratch.remove("demands/x.csv");
    scratch.rows("y", "b,A,B,6");
    assert_eq!(
        outline(&scratch.apply()),
        "a withdrawn A > B 1-6; b blocked"
    );
    scratch.rows("z", "a,A,B,6");
    assert_eq!(outline(&scratch.apply()), "a lit A > B 1-6; b blocked");
    scratch.remove("demands/z.csv");
    assert_eq!(outline(&scratch.apply_with(true, false)), "b lit A > B 1-6");
    assert_eq!(
        outline(&scratch.undo(None).unwrap()),
        "a withdrawn A > B 1-6; b blocked"
    );
}

#[test]
fn a_file_with_errors_stands_as_it_was_while_others_go_on() {
    let mut scratch = Scratch::new("A-B", TIGHT);
    scratch.rows("x", "a,A,B,2 b,A,B,2");
    scratch.apply();
    scratch.rows("x", "a,A,B,5 c,A,Q,1");
    scratch.rows("y", "d,A,B,1");
    scratch.rows("a", "e,A,B,1 b,A,B,1");
    let snapshot = scratch.apply_with(true, false);
    assert_eq!(
        outline(&snapshot),
        "a lit A > B 1-2; b lit A > B 3-4; d lit A > B 5"
    );
    let places: Vec<_> = snapshot
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.to_string())
        .collect();
    assert!(
        places[0].starts_with("demands/x.csv:3:5: unknown node")
            && places[1].starts_with("demands/a.csv:3:1: duplicate id")
    );
}

#[test]
fn an_id_belongs_to_the_file_that_had_it() {
    let mut scratch = Scratch::new("A-B", TIGHT);
    scratch.rows("z", "a,A,B,2");
    scratch.apply();
    scratch.rows("early", "a,B,A,3");
    let snapshot = scratch.apply();
    assert_eq!(outline(&snapshot), "a lit A > B 1-2");
    assert_eq!(
        snapshot.diagnostics[0].to_string(),
        "demands/early.csv:2:1: duplicate id \"a\": it also stands at demands/z.csv:2"
    );
}

#[test]
fn rows_without_ids_keep_their_light_when_sorted_or_moved() {
    let mut scratch = Scratch::new("A-B", "");
    scratch.rows("x", ",A,B,2 ,A,B,3 ,A,B,2");
    let before = lights(&scratch.apply());
    scratch.rows("x", ",A,B,3 ,A,B,2");
    scratch.rows("a", ",A,B,2");
    let after = scratch.apply();
    assert_eq!((lights(&after), after.count(State::Lit)), (before, 3));
}

#[test]
fn a_release_holds_until_its_row_changes() {
    let mut scratch = Scratch::new("A-B", TIGHT);
    scratch.rows("x", "a,A,B,2");
    scratch.release("a").unwrap();
    scratch.remove("demands/x.csv");
    assert_eq!(outline(&scratch.apply()), "");
    scratch.rows("x", "a,A,B,2");
    assert_eq!(outline(&scratch.apply()), "a released");
    scratch.rows("x", "a,A,B,3");
    assert_eq!(outline(&scratch.apply()), "a lit A > B 1-3");
}

#[test]
fn a_network_that_grows_or_is_reordered_moves_nothing_and_unblocks() {
    let mut scratch = Scratch::new("A-B:100,max_fibers=1 A-B:200,max_fibers=1 C-D", TIGHT);
    scratch.rows("x", "a,A,B,10 b,B,A,4 c,B,C,1");
    assert_eq!(
        outline(&scratch.apply()),
        "a lit A > B (A-B) 1-10; b lit B > A (A-B#2) 1-4; c blocked"
    );
    scratch.write(
        "network.toml",
        &network_text("B-C C-D B-A:200,max_fibers=1 A-B:100,max_fibers=1", TIGHT),
    );
    let snapshot = scratch.apply();
    assert_eq!(
        outline(&snapshot),
        "a lit A > B (A-B#2) 1-10; b lit B > A (B-A) 1-4; c lit B > C 1"
    );
    let km = |at: usize| {
        snapshot.records[at]
            .light()
            .unwrap()
            .working
            .length(snapshot.network())
            .0
    };
    assert_eq!((km(0), km(1)), (100.0, 200.0));
}

#[test]
fn a_network_without_room_for_the_lit_is_refused_until_they_are_rerouted() {
    let mut scratch = Scratch::new("A-B B-C A-C", TIGHT);
    scratch.rows("x", "a,A,B,2 b,A,C,3");
    let before = outline(&scratch.apply());
    scratch.write("network.toml", &network_text("B-C A-C", TIGHT));
    let refused = scratch.apply();
    assert_eq!(outline(&refused), before);
    assert!(
        refused.diagnostics[0]
            .cause
            .ends_with("a (the link A-B is gone)"),
        "{:?}",
        refused.diagnostics
    );
    assert_eq!(
        outline(&scratch.apply_with(false, true)),
        "a lit A > C > B 4-5; b lit A > C 1-3"
    );
    scratch.write("network.toml", &network_text("A-C B-D", TIGHT));
    let still = scratch.apply_with(false, true);
    assert!(
        still.diagnostics[0]
            .cause
            .contains("nowhere else: a (no connection from A to B)")
            && still.count(State::Lit) == 2
    );
}

#[test]
fn with_consent_a_renamed_node_keeps_its_light_and_its_releases() {
    let mut scratch = Scratch::new("A-B B-C:50", TIGHT);
    scratch.rows("x", "gone,A,C,2 ,A,C,3 b,C,B,1");
    scratch.release("gone").unwrap();
    scratch.write("network.toml", &network_text("A-B B-Z:50", TIGHT));
    scratch.rows("x", "gone,A,Z,2 ,A,Z,3 b,Z,B,1");
    let refused = scratch.apply();
    assert!(refused.diagnostics[0].remedy.contains("renames C to Z"));
    assert_eq!(
        refused.diagnostics[1..]
            .iter()
            .map(Diagnostic::to_string)
            .collect::<Vec<_>>(),
        ["demands/x.csv: it waits for the refused network.toml"]
    );
    let renamed = scratch.apply_with(false, true);
    let anonymous = &renamed.records[1].demand.id;
    assert_eq!(
        outline(&renamed),
        format!("gone released; {anonymous} lit A > B > Z 3-5; b lit Z > B 1")
    );
}

#[test]
fn undo_goes_back_step_by_step_or_says_why_not() {
    let mut scratch = Scratch::new("A-B,max_fibers=1", TIGHT);
    scratch.rows("x", "a,A,B,4");
    let steps = [
        scratch.apply(),
        scratch.add("b,A,B,4").unwrap(),
        scratch.release("a").unwrap(),
        scratch.release("b").unwrap(),
    ];
    for step in steps.iter().rev().skip(1) {
        assert_eq!(scratch.undo(None).unwrap().records, step.records);
    }
    assert!(
        scratch
            .undo(None)
            .unwrap_err()
            .to_string()
            .contains("came from the files")
    );
    let released = scratch.release("a").unwrap().history[0].number;
    scratch.rows("y", "c,A,B,2");
    scratch.apply();
    assert!(
        scratch
            .undo(Some(released))
            .unwrap_err()
            .to_string()
            .contains("a does not fit: A-B fiber 1 core 1")
    );
    assert_eq!(outline(&scratch.apply()), "a released; c lit A > B 1-2");
}

#[test]
fn a_refused_add_leaves_the_plan_and_the_own_file_as_they_were() {
    let mut scratch = Scratch::new("A-B", TIGHT);
    scratch.add("a,A,B,1").unwrap();
    let files = |scratch: &Scratch| {
        ["plan.db", own_file::FILE].map(|name| fs::read(scratch.folder.path().join(name)).unwrap())
    };
    let before = files(&scratch);
    for row in ["a,A,B,2", "b,A,A,1", "b,A,B,0"] {
        assert!(
            scratch.add(row).is_err() && files(&scratch) == before,
            "{row}"
        );
    }
    scratch.write(own_file::FILE, "[[demand]\n");
    assert!(
        scratch
            .add("b,A,B,1")
            .unwrap_err()
            .to_string()
            .contains("cannot be changed")
    );
    assert_eq!(outline(&scratch.apply()), "a lit A > B 1");
}

#[test]
fn a_stale_optimization_is_redone_and_one_undo_takes_it_back() {
    let mut scratch = Scratch::new(
        "A-B B-C A-C",
        "[fiber]\ncores = 4\nslots = 10\n[assigner]\nstrategy = 'first-fit'\nroutes = 1",
    );
    scratch.rows("x", "a,A,B,3 b,B,C,3 c,A,C,3 d,A,C,2");
    let budget = Budget {
        time: Some(std::time::Duration::from_millis(300)),
        iterations: Some(2000),
    };
    for max_moves in [None, Some(5)] {
        let settings = Settings {
            max_moves,
            ..Settings::within(budget)
        };
        let proposal = scratch
            .apply()
            .optimize(settings, &Progress::default(), &|_, _| {});
        let before = scratch.add(&format!("late{max_moves:?},C,B,2")).unwrap();
        let (outcome, _) = scratch
            .workspace
            .adopt(&proposal, &Progress::default())
            .unwrap();
        let after = scratch.checked(outcome);
        assert_eq!(
            (
                before.spectrum.totals().fibers,
                after.spectrum.totals().fibers
            ),
            (3, 2)
        );
        assert_eq!(after.count(State::Lit), before.count(State::Lit));
        assert_eq!(scratch.undo(None).unwrap().records, before.records);
    }
}

#[test]
fn a_plan_that_was_replaced_or_removed_is_noticed() {
    let mut scratch = Scratch::new("A-B", TIGHT);
    scratch.rows("x", "a,A,B,2 b,A,B,2");
    scratch.apply();
    let plan = scratch.folder.path().join("plan.db");
    let backup = fs::read(&plan).unwrap();
    scratch.release("a").unwrap();
    fs::write(&plan, backup).unwrap();
    Workspace::new(scratch.folder.path())
        .release(&["b"], &Progress::default())
        .unwrap();
    assert_eq!(outline(&scratch.apply()), "a lit A > B 1-2; b released");
    scratch.remove("plan.db");
    assert!(
        scratch
            .add("c,A,B,1")
            .unwrap_err()
            .to_string()
            .contains("disappeared")
    );
}
