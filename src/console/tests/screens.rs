use insta::assert_snapshot;

use super::*;

/// NSFNET with a fifth of its traffic on a narrow band, and something of everything.
fn busy() -> Rig {
    let scratch = Scratch::new("A-B", "");
    scratch.write(
        "network.toml",
        &include_str!("../../../networks/nsfnet/network.toml").replace("slots = 320", "slots = 80"),
    );
    let base = include_str!("../../../networks/nsfnet/demands/base.csv")
        .lines()
        .take(201);
    scratch.write(
        "demands/base.csv",
        &(base.collect::<Vec<_>>().join("\n") + "\n"),
    );
    scratch.write(
        "demands/bank.csv",
        "id,from,to,gbps,protect,note\nbank,Seattle,Boulder,400,true,gold\nhuge,Ithaca,Houston,9000,,\n",
    );
    scratch.write("demands/north.csv", "from,to,slots\nSeatle,Boulder,4\n");
    Rig::new(scratch)
}

#[test]
fn each_view_at_both_sizes_and_in_ascii() {
    let mut rig = busy();
    let pages = [
        ("links", "1"),
        ("lightpaths", "2 j"),
        ("one_lightpath", "Enter"),
        ("map", "3"),
        ("what_if", "w + >"),
        ("growth", "v"),
        ("cut", "x"),
        ("activity", "5"),
        ("orders", "Enter"),
        ("outlook", "Esc 6"),
        ("drain", "1 D"),
        ("form", "Esc a sea Tab ith Tab 200G Tab 4"),
        ("help", "Esc ?"),
    ];
    for (name, keys) in pages {
        rig.press(keys);
        assert_snapshot!(format!("{name}_160x48"), rig.screen_at(160, 48));
        assert_snapshot!(format!("{name}_80x24"), rig.screen());
        rig.state.settings.ascii = true;
        assert!(rig.screen().is_ascii() && rig.screen_at(160, 48).is_ascii());
        assert_snapshot!(format!("{name}_ascii"), rig.screen());
        rig.state.settings.ascii = false;
    }
}

#[test]
fn every_layout_keeps_its_shape() {
    for (name, layout) in [
        ("4", "cores = 4"),
        ("12", "cores = 12"),
        ("19", "cores = 19"),
        ("row", "positions = [[0, 0], [1, 0], [2, 0]]"),
    ] {
        let scratch = Scratch::new("A-B", &format!("[fiber]\nslots = 4\n{layout}"));
        scratch.rows("x", "a,A,B,4 b,B,A,4 c,A,B,2");
        assert_snapshot!(format!("layout_{name}"), Rig::new(scratch).screen());
    }
}

#[test]
fn a_fixed_dark_core_differs_from_a_free_one() {
    let scratch = Scratch::new("A-B", "[fiber]\ncores = 4\ndirections = '>><.'");
    scratch.rows("x", "a,A,B,4");
    let mut rig = Rig::new(scratch);
    rig.shows("▶1").shows("▷2").shows("◁3").shows("·4");
    rig.state.settings.ascii = true;
    rig.shows(">1").shows(")2").shows("(3").shows(".4");
}

#[test]
fn a_regenerated_demand_shows_each_segment_and_its_gsnr() {
    let scratch = Scratch::new("A-B", "");
    let network = crate::testing::network_text("A-B:1000 B-C:9000", "");
    scratch.write(
        "network.toml",
        &crate::testing::with_node_keys(&network, "B:regenerate=true"),
    );
    scratch.rows("x", "a,A,C,100G");
    Rig::new(scratch)
        .press("2")
        .shows("1-2+")
        .press("Enter")
        .shows("Segment 1, slots 1-2")
        .shows("GSNR 16.1 dB · amps 17.8 · nonlin. 20.8")
        .shows("Segment 2, slots 1-8");
}

#[test]
fn an_empty_network_says_how_to_begin() {
    Rig::new(Scratch::new("", "name = 'new'"))
        .shows("To begin, declare")
        .press("3")
        .shows("To begin")
        .press("a")
        .shows("two nodes");
    Rig::new(Scratch::new("A-B", "")).shows("press a to add one");
}

#[test]
fn all_of_forty_fibers_can_be_reached() {
    let scratch = Scratch::new("A-B", "[fiber]\ncores = 1\nslots = 2");
    scratch.rows("x", &",A,B,2 ".repeat(40));
    Rig::new(scratch)
        .shows("fiber 1 of 40")
        .press("h")
        .shows("fiber 40 of 40")
        .shows("Spectrum · fiber 40");
}

#[test]
fn wide_and_combining_names_keep_the_frame_and_control_characters_stay_out() {
    let scratch = Scratch::new(
        "東京都千代田区大手町-Zu\u{308}rich Zu\u{308}rich-\\u001b[31mred\\u202e",
        "",
    );
    scratch.rows(
        "x",
        "長い名前の需要一,東京都千代田区大手町,Zürich,2 b\u{7},Zürich,\u{1b}[31mred\u{202e},2",
    );
    let mut rig = Rig::new(scratch);
    for keys in ["1", "2", "3", "4", "5", "2 d"] {
        let screen = rig.press(keys).screen();
        assert!(
            !screen
                .replace('\n', "")
                .chars()
                .any(crate::model::text::steers_terminal),
            "{screen}"
        );
        assert!(
            screen
                .lines()
                .filter(|line| line.starts_with('│'))
                .all(|line| line.width() == 80 && line.ends_with('│')),
            "{screen}"
        );
    }
}

#[test]
fn a_small_window_says_so() {
    let mut rig = Rig::new(Scratch::new("A-B", ""));
    assert!(
        rig.screen_at(79, 23).contains("too small") && rig.screen_at(40, 5).contains("needs 80x24")
    );
    assert_eq!(rig.screen_at(1, 1), "T\n");
}
