//! Ways in which lit light could change unasked, or be judged by the wrong demand.

use super::*;
use crate::analysis::cut::Fate;
use crate::model::{LinkId, Mode};

fn with_table(links: &str, settings: &str, table: &str) -> Scratch {
    let scratch = Scratch::new(links, settings);
    scratch.write("demands.csv", table);
    scratch
}

#[test]
fn corrected_lengths_leave_a_lightpath_on_its_parallel_link() {
    let mut scratch = Scratch::new("A-B:100,name='north' A-B:120,name='south'", TIGHT);
    let before = outline(&scratch.add("x,A,B,4").unwrap());
    scratch.write(
        "network.toml",
        &network_text("A-B:90,name='north' A-B:100,name='south'", TIGHT),
    );
    assert_eq!(
        [before, outline(&scratch.apply())],
        ["x lit A > B (north) 1-4"; 2]
    );
}

#[test]
fn a_new_start_frequency_is_refused_until_the_operator_agrees() {
    let mut scratch = Scratch::new("A-B", "");
    scratch.add("x,A,B,4").unwrap();
    scratch.write(
        "network.toml",
        &network_text("A-B", "[fiber]\nstart_thz = 192.0"),
    );
    assert!(causes(&scratch.apply()).contains("x (the new `start_thz` would retune it)"));
    let agreed = scratch.change(|it, progress| {
        it.apply(
            Consent {
                reroute: true,
                ..Consent::default()
            },
            progress,
        )
    });
    assert_eq!(agreed.effect.interrupted, ["x".into()]);
}

#[test]
fn deleting_one_of_two_similar_rows_withdraws_its_own_light() {
    let mut scratch = with_table(
        "A-B",
        TIGHT,
        "source,destination,slots,note\nA,B,2,bank\nA,B,2,lab\n",
    );
    scratch.apply();
    scratch.write("demands.csv", "source,destination,slots,note\nA,B,2,lab\n");
    let pruned = scratch.apply_with(true, false);
    assert_eq!(pruned.records[0].demand.note.as_deref(), Some("lab"));
    assert!(outline(&pruned).ends_with(" lit A > B 3-4") && pruned.records.len() == 1);
}

#[test]
fn an_undo_names_what_it_darkens_and_a_redo_lights_it_again() {
    let mut scratch = Scratch::new("A-B,max_fibers=1", TIGHT);
    scratch.rows("x", "a,A,B,8 waiting,A,B,8");
    let released = scratch.release("a").unwrap();
    let undone = scratch.change(|it, progress| it.undo(None, progress));
    assert!(undone.changes[0].summary.contains("darkens waiting"));
    assert_eq!(
        scratch.change(Workspace::redo).snapshot.records,
        released.records
    );
    assert!(scratch.workspace.redo(&Progress::default()).is_err());
}

#[test]
fn a_change_that_has_grown_since_its_preview_is_refused() {
    let mut scratch = Scratch::new("A-B B-C A-C", TIGHT);
    scratch.add("a,A,B,2").unwrap();
    let drain = |it: &mut Workspace| it.drain(&names("A-B"), &Progress::default());
    let shown = scratch.workspace.preview(drain).unwrap().effect;
    let before = scratch.add("late,A,B,2").unwrap();
    let refusal = scratch.workspace.as_confirmed(shown, drain).unwrap_err();
    assert!(refusal.to_string().contains("now moves late"), "{refusal}");
    assert_eq!(scratch.apply().records, before.records);
}

#[test]
fn nothing_is_pruned_while_a_file_that_may_hold_it_has_errors() {
    let mut scratch = Scratch::new("A-B", TIGHT);
    scratch.rows("old", "x,A,B,2");
    scratch.apply();
    scratch.remove("demands/old.csv");
    scratch.rows("new", "x,A,B,2 slip,A,Q,1");
    let kept = scratch.apply_with(true, false);
    assert_eq!(outline(&kept), "x withdrawn A > B 1-2");
    assert!(causes(&kept).contains("nothing was pruned"));
}

#[test]
fn an_edit_that_the_light_already_satisfies_changes_no_light() {
    let header = "id,source,destination,gbps,modulation,avoid,route,first_slot,cores";
    let mut scratch = with_table("A-B A-C", "", &format!("{header}\nx,A,B,100,BPSK,,,,\n"));
    let before = lights(&scratch.apply());
    for rest in [",,,,", ",A-C,,,", ",,A > B,1,f1c1"] {
        scratch.write("demands.csv", &format!("{header}\nx,A,B,100,{rest}\n"));
        let after = scratch.apply();
        assert_eq!(
            (lights(&after), causes(&after)),
            (before.clone(), String::new()),
            "{rest}"
        );
    }
}

#[test]
fn a_format_belongs_to_the_demand_and_not_to_its_pin() {
    let table = "id,source,destination,gbps,modulation,route,protect\nx,A,B,100,BPSK,A > B,link\n";
    let live = with_table("A-B A-C B-C", "", table).apply();
    let replanned = live.replanned(Mode::Co, &Progress::default()).unwrap();
    for snapshot in [&*live, &replanned] {
        let widths: Vec<_> = snapshot.records[0]
            .paths()
            .map(|it| it.window.width())
            .collect();
        assert_eq!(widths, [8, 8]);
    }
    assert_eq!(
        with_table("A-B A-C:6000 B-C:5000", "", table)
            .apply()
            .count(State::Blocked),
        1
    );
}

#[test]
fn a_cut_and_an_export_judge_the_demand_that_is_lit() {
    let mut scratch = Scratch::new("A-B B-C A-C", TIGHT);
    scratch.rows("x", "a,A,B,4");
    scratch.apply();
    scratch.rows("x", "a,A,B,400");
    let damage = scratch
        .apply()
        .damage(&[LinkId::new(0)], &Progress::default())
        .unwrap();
    assert_eq!(damage.affected[0].fate, Fate::NeedsFibers);
    assert_eq!(outline(&scratch.rebuilt()), "a lit A > B 1-4");
}

#[test]
fn an_export_rebuilds_what_is_lit_and_not_a_blocked_pin_in_its_place() {
    let table = |slots| {
        format!(
            "id,source,destination,slots,route,first_slot,cores\npin,A,B,{slots},A > B,1,f1c1\n"
        )
    };
    let mut scratch = with_table("A-B", TIGHT, &table(400));
    scratch.add("live,A,B,4").unwrap();
    scratch.write("demands.csv", &table(4));
    assert_eq!(
        outline(&scratch.rebuilt()),
        "live lit A > B 1-4; pin blocked"
    );
}

#[test]
fn a_name_with_control_characters_survives_the_export() {
    let name = "\u{202a}B\u{202c}";
    let mut scratch = Scratch::new(&format!("A-{name}"), TIGHT);
    let before = scratch.add(&format!("x,A,{name},4")).unwrap();
    assert_eq!(lights(&scratch.rebuilt()), lights(&before));
}

#[test]
fn what_is_doubtful_or_blocked_is_told_by_its_true_cause() {
    for (links, settings, keys, values, cause) in [
        (
            "A-B A-B",
            "",
            "avoid",
            "A-B",
            "may still take the parallel A-B#2",
        ),
        (
            "A-B",
            "",
            "route,first_slot,cores",
            "A > B,1,f9c1",
            "pinned to fiber 9 of A-B",
        ),
        (
            "A-B,max_fibers=1",
            "[assigner]\nmode = 'co'",
            "note",
            "",
            "max_fibers",
        ),
        ("A-B A-C:6000 B-C:6000", "", "via", "C", "reach"),
    ] {
        let table = format!("source,destination,gbps,{keys}\nA,B,100,{values}\n");
        let told = causes(&with_table(links, settings, &table).apply());
        assert!(told.contains(cause), "{told}");
    }
}

#[test]
fn reserved_slots_do_not_count_as_free() {
    let mut scratch = Scratch::new("A-B,reserved=[[1;5]]", TIGHT);
    assert_eq!(scratch.add("x,A,B,5").unwrap().spectrum.fill(), 1.0);
}

#[test]
fn what_was_undone_long_ago_is_let_go() {
    let mut scratch = Scratch::new("A-B", "");
    let ids: Vec<_> = (0..500).map(|number| format!("d{number}")).collect();
    scratch.rows(
        "x",
        &ids.iter()
            .map(|id| format!("{id},A,B,1 "))
            .collect::<String>(),
    );
    scratch.apply();
    let mut sizes = Vec::new();
    for _ in 0..12 {
        scratch.change(|it, progress| it.release(&ids, progress));
        scratch.undo(None).unwrap();
        sizes.push(
            fs::metadata(scratch.folder.path().join("plan.db"))
                .unwrap()
                .len(),
        );
    }
    assert!(sizes[11] <= sizes[5] + 8192, "{sizes:?}");
    assert_eq!(scratch.change(Workspace::redo).effect.darkened.len(), 500);
}
