//! `:`, marks, filter terms, the shared selection, the map's keys, saving, help and hints.

use super::*;
use crate::console::command_line::commands;
use crate::console::state::View;

/// Three sites, two of them with a space in their names, and one duct.
fn sites() -> Rig {
    let scratch = Scratch::new("A-B", "");
    scratch.write(
        "network.toml",
        "node = [{ name = 'Palo Alto' }, { name = 'San Diego' }, { name = 'Reno' }]
         link = [{ a = 'Palo Alto', b = 'San Diego', km = 600, risks = ['Coast duct'] },
                 { a = 'San Diego', b = 'Reno', km = 1200, risks = ['coast  DUCT'] },
                 { a = 'Palo Alto', b = 'Reno', km = 300 }]
         [fiber]
         slots = 20",
    );
    scratch.write(
        "demands/x.csv",
        "id,from,to,slots,protect,note\n\
         a,Palo Alto,San Diego,20,,=1+1\nb,Palo Alto,San Diego,9,,\nckt:3,San Diego,Reno,3,,gold\n\
         d,Reno,Palo Alto,4,true,\nwide,Reno,San Diego,99,,\n",
    );
    Rig::new(scratch)
}

impl Rig {
    fn listed_ids(&self) -> String {
        let rows = self.state.paths.rows.iter();
        let mut ids: Vec<_> = rows
            .map(|&row| &*self.state.snapshot.records[row].demand.id)
            .collect();
        ids.sort_unstable();
        ids.join(" ")
    }

    fn link_name(&self) -> &str {
        &self
            .state
            .network()
            .link(self.state.selected_link().unwrap())
            .name
    }
}

#[test]
fn each_kind_of_term_keeps_its_rows() {
    let mut rig = sites();
    rig.press("2");
    for (filter, ids) in [
        ("state:blocked", "wide"),
        ("!state:blocked size>=9", "a b"),
        ("size < 4", "ckt:3"),
        ("ckt:3", "ckt:3"),
        ("link:Palo Alto-San Diego size<10", "b d"),
        ("link:\"reno-palo alto\"", "d"),
        ("risk:coast duct gold", "ckt:3"),
        ("source:san diego", "ckt:3"),
        ("node:reno !protect:link", "ckt:3 wide"),
        ("protect:no id:a,b", "a b"),
        ("km>1,000", "ckt:3"),
        ("reason:wider", "wide"),
        ("margin<3", ""),
        ("file:x.csv window=1 hops=1 db<-58", "a b"),
        ("size<", "a b ckt:3 d wide"),
    ] {
        rig.press("/").type_text(filter);
        assert_eq!(rig.listed_ids(), ids, "{filter}");
        rig.press("Esc");
    }
    rig.run("filter size<1,5").shows("\"1,5\" is no number");
    rig.run("filter link:Oslo").shows("No link has \"oslo\"");
    rig.run("filter note>3").shows("note is not a figure");
    rig.press("1")
        .run("filter risk:coast fill>10")
        .shows("Links 1/1");
    assert_eq!(rig.link_name(), "Palo Alto-San Diego");
}

#[test]
fn marked_rows_are_released_as_one_change_and_come_back_with_one_undo() {
    let mut rig = sites();
    let (before, changes) = (
        rig.state.snapshot.records.clone(),
        rig.state.snapshot.history.len(),
    );
    rig.press("2")
        .run("filter source:palo")
        .shows("A mark all")
        .press("A Esc");
    rig.press("G Space")
        .shows("3 marked")
        .shows("d release 3")
        .run("filter id:b");
    rig.press("d")
        .shows("Release 3 marked demands")
        .shows("33 slots")
        .shows("does not show 2 marked rows");
    rig.press("y Esc");
    assert_eq!(rig.state.snapshot.history.len(), changes + 1);
    assert!(rig.state.paths.marked.is_empty());
    assert_eq!(rig.run("filter state:released").listed_ids(), "a b d");
    assert_eq!(rig.press("u y").state.snapshot.records, before);
}

#[test]
fn marks_follow_their_rows_and_a_changed_row_withdraws_the_question() {
    let scratch = Scratch::new("A-B", "");
    scratch.rows("x", "a,A,B,1 b,A,B,2 c,A,B,3");
    let mut rig = Rig::new(scratch);
    rig.press("2 j Space Space");
    rig.scratch.rows("x", "b,A,B,2 c,A,B,3");
    rig.look_at_files();
    rig.press("p").shows("No marked lightpath is withdrawn");
    rig.run("release a").press("y").press("d").shows("b, c");
    rig.scratch.rows("x", "b,A,B,2 c,A,B,4");
    rig.look_at_files();
    rig.shows("c has just changed, so nothing was released");
}

#[test]
fn the_command_line_completes_names_and_keeps_a_mistake_open() {
    let mut rig = sites();
    rig.press(": so Tab")
        .shows("sort COLUMN")
        .press("km Enter")
        .shows("km▼");
    assert_eq!(rig.run("links alto-reno").link_name(), "Palo Alto-Reno");
    rig.run("release ckt").shows("Release ckt:3").press("n");
    rig.run("relaese")
        .shows("did you mean \"release\"?")
        .press("Esc");
    rig.run("undo now").shows("undo takes nothing").press("Esc");
    rig.run("more-traffic");
    assert_eq!(
        (rig.state.page.view, rig.state.what_if.scenario.scale),
        (View::WhatIf, 1.1)
    );
}

#[test]
fn every_action_of_a_view_runs_by_its_name_as_from_its_key() {
    let mut rig = sites();
    let (snapshot, setup) = (rig.state.snapshot.clone(), rig.state.setup.clone());
    let mut screen_after = |view: &str, press: &dyn Fn(&mut Rig)| {
        rig.state = State::new(Settings::default(), setup.clone(), snapshot.clone());
        press(rig.press(view));
        rig.screen()
    };
    // A search gives another answer on every run.
    for binding in commands().filter(|it| !it.keys.is_empty() && !it.name.starts_with("optimize")) {
        let view = View::ALL
            .iter()
            .position(|view| binding.places & view.place() != 0);
        let view = (view.unwrap() + 1).to_string();
        let key = binding.keys.split(' ').next().unwrap();
        let by_key = screen_after(&view, &|rig| _ = rig.press(key));
        assert_eq!(
            screen_after(&view, &|rig| _ = rig.run(binding.name)),
            by_key,
            "{}",
            binding.name
        );
    }
}

#[test]
fn one_link_is_selected_in_the_table_on_the_map_and_in_what_if() {
    let mut rig = sites();
    for moves in ["g", "g j", "G"] {
        let picked = rig.press("1").press(moves).link_name().to_owned();
        assert_eq!(rig.press("3").shows(&picked).link_name(), picked);
        rig.press("5 w x");
        assert_eq!(
            rig.state.what_if.scenario.cuts,
            [rig.state.network().find_link(&picked).unwrap()]
        );
        let picked = rig.press("r k").link_name().to_owned();
        assert_eq!(rig.press("2 1").link_name(), picked);
    }
    rig.press("g Space Space w x");
    assert_eq!(rig.state.what_if.scenario.cuts.len(), 2);
    rig.press("2 3")
        .shows("Lightpaths 1/5")
        .press("v")
        .shows("Links ");
}

#[test]
fn the_map_names_every_bundled_node_at_80_columns_and_pans_and_zooms() {
    for text in [
        include_str!("../../../networks/cost239/network.toml"),
        include_str!("../../../networks/nsfnet/network.toml"),
    ] {
        let scratch = Scratch::new("A-B", "");
        scratch.write("network.toml", text);
        let mut rig = Rig::new(scratch);
        let map = |rig: &mut Rig| {
            rig.screen()
                .lines()
                .skip(4)
                .take(17)
                .collect::<Vec<_>>()
                .join("\n")
        };
        let whole = map(rig.press("3"));
        for node in rig.state.network().nodes() {
            assert!(whole.contains(&node.name), "{}\n{whole}", node.name);
        }
        let zoomed = map(rig.press("+ +"));
        assert!(zoomed != whole && map(rig.press("L K")) != zoomed);
        assert_eq!(map(rig.press("J H")), zoomed);
        assert_eq!(map(rig.press("0")), whole);
    }
}

#[test]
fn a_saved_table_has_the_listed_rows_as_numbers_and_text_and_overwrites_nothing() {
    let (mut rig, folder) = (sites(), tempfile::tempdir().unwrap());
    let home = folder.path().canonicalize().unwrap();
    rig.state.setup.directory = home.display().to_string();
    std::fs::create_dir(home.join("demands")).unwrap();
    let save = |name: &str| format!("save {}/{name}", home.display());
    rig.press("2")
        .run("filter size<30 !id:d")
        .run("sort km")
        .run(&save("a view.csv"))
        .shows("Saved 3 rows");
    let saved = std::fs::read_to_string(home.join("a view.csv")).unwrap();
    let lines: Vec<_> = saved.lines().collect();
    assert!(
        lines[0].starts_with("State,Id,Source,Destination,Size,First slot,Last slot,Hops,km,"),
        "{saved}"
    );
    assert!(
        lines[1].starts_with("lit,ckt:3,San Diego,Reno,3,1,3,1,1200,")
            && lines[2].ends_with(",'=1+1"),
        "{saved}"
    );
    rig.press("1").run(&save("a view.csv")).shows("cannot save");
    assert_eq!(
        std::fs::read_to_string(home.join("a view.csv")).unwrap(),
        saved
    );
    for name in ["demands/more.csv", "demands/../demands.csv"] {
        rig.run(&save(name)).shows("read as demands");
        assert!(!home.join(name).exists());
    }
}

#[test]
fn a_newly_blocked_demand_comes_into_view_with_its_reason_and_the_selection_stays() {
    let scratch = Scratch::new("A-B", "");
    let rows: String = (0..40).map(|number| format!("d{number},A,B,1 ")).collect();
    scratch.rows("x", &rows);
    let mut rig = Rig::new(scratch);
    assert!(!rig.press("2 G").screen().contains("Reason"));
    rig.scratch.rows("x", &format!("{rows} big,A,B,999"));
    rig.look_at_files();
    rig.shows("*blocked")
        .shows("Reason")
        .shows("big is blocked: wider than the band");
    assert_eq!(&*rig.state.record().unwrap().demand.id, "d39");
    rig.press("1")
        .scratch
        .rows("x", &format!("{rows} big,A,B,999 vast,A,B,999"));
    rig.look_at_files();
    assert_eq!(&*rig.press("2").state.record().unwrap().demand.id, "vast");
}

#[test]
fn what_disturbs_a_lightpath_is_ranked_in_decibels() {
    let scratch = Scratch::new("A-B:10 B-C:1000", "");
    scratch.write(
        "demands/x.csv",
        "id,from,to,slots,route,first_slot,cores\nours,A,C,20,A>B>C,1,f1c7>f1c7\n\
         wide,A,B,20,A>B,1,f1c1\nlong,B,C,1,B>C,1,f1c1\n",
    );
    let mut rig = Rig::new(scratch);
    rig.press("2");
    let rows = rig.state.neighbours.rows.iter();
    let ids: Vec<_> = rows
        .map(|&row| &*rig.state.snapshot.records[row].demand.id)
        .collect();
    assert_eq!(ids, ["long", "wide"]);
}

#[test]
fn hints_and_help_begin_with_what_applies_here() {
    let mut rig = sites();
    let hints = rig.press("2").hint_line();
    assert!(
        !hints.contains("undo") && !hints.contains("Esc") && hints.contains("d release"),
        "{hints}"
    );
    let hints = rig.press("d y").hint_line();
    assert!(
        hints.contains("u undo") && !hints.contains("d release"),
        "{hints}"
    );
    assert!(
        !rig.press("3").hint_line().contains("pan") && rig.press("+").hint_line().contains("pan")
    );
    let help = rig.press("?").screen();
    assert!(
        help.contains("pan left") && !help.contains("more traffic"),
        "{help}"
    );
    rig.press("Esc w ?").shows("more traffic");
}

#[test]
fn a_users_own_key_takes_the_place_of_a_default() {
    use crate::console::keys::Action;
    let mut rig = sites();
    rig.state
        .settings
        .keys
        .rebind(Action::Add, vec!["Space".into()]);
    rig.press("2")
        .shows(":mark mark")
        .press("Space")
        .shows("Destination");
    rig.press("Esc").run("mark").shows("1 marked");
}
