use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;

use super::*;
use crate::console::keys::bindings;
use crate::testing::{any_links, any_rows, network_text, seeded};

#[derive(Clone, Debug)]
enum Happening {
    Keys(&'static str),
    Size(u16, u16),
    Click(u16, u16),
    Paste(String),
    Demands(Vec<String>),
    Network(String, &'static str),
}

fn any_happening() -> impl Strategy<Value = Happening> {
    let phrases = [
        "a A Tab B Tab 3 Enter",
        "a C Tab A Tab 100G Tab 99",
        "2 d y",
        "u y",
        "p y",
        "R y",
        "w x Enter",
        "w L A,C,50 Enter",
        "w K Space",
        "2 Enter Enter",
        "1 D y",
        "6 v Enter",
        "6 c A Tab B Tab 2 Enter",
        "5 Enter",
        "2 G e 1 Enter",
        "a A Tab B Tab 5 Tab = Tab l Enter",
    ];
    let keys = bindings()
        .flat_map(|binding| binding.keys.split_whitespace())
        .chain(phrases)
        .chain(phrases)
        .chain(["Esc"; 8]);
    let layouts = vec![
        "cores = 1",
        "cores = 7",
        "cores = 12",
        "cores = 19",
        "positions = [[0, 0], [0.01, 0], [900, 5]]",
    ];
    prop_oneof![
        24 => prop::sample::select(keys.collect::<Vec<_>>()).prop_map(Happening::Keys),
        1 => (0..70u16, 0..22u16).prop_map(|(width, height)| Happening::Size(width, height)),
        5 => prop_oneof![(60..84u16, 18..26u16), (60..220u16, 18..70u16)].prop_map(|(width, height)| Happening::Size(width, height)),
        1 => (0..90u16, 0..30u16).prop_map(|(column, row)| Happening::Click(column, row)),
        1 => any::<String>().prop_map(Happening::Paste),
        2 => any_rows(4, 9, 0..14).prop_map(Happening::Demands),
        1 => (any_links(4, 3), prop::sample::select(layouts)).prop_map(|(links, layout)| Happening::Network(links, layout)),
    ]
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_keys_sizes_or_data_make_it_panic(happenings in prop::collection::vec(any_happening(), 80), ascii in any::<bool>()) {
        let mut rig = Rig::new(Scratch::new("A-B B-C C-D", "[fiber]\nslots = 8"));
        rig.state.settings.ascii = ascii;
        for happening in happenings {
            match happening {
                Happening::Keys(keys) => _ = rig.press(keys),
                Happening::Size(width, height) => rig.send(Message::Resize((width, height).into())),
                Happening::Paste(text) => rig.send(Message::Paste(text)),
                Happening::Click(column, row) => {
                    let kind = MouseEventKind::Down(MouseButton::Left);
                    rig.send(Message::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
                }
                Happening::Demands(rows) => {
                    rig.scratch.rows("x", &rows.iter().map(|row| format!(",{} ", row.replace(' ', ","))).collect::<String>());
                    rig.look_at_files();
                }
                Happening::Network(links, layout) => {
                    rig.scratch.write("network.toml", &network_text(&links, &format!("[fiber]\nslots = 8\n{layout}")));
                    rig.look_at_files();
                }
            }
            let screen = rig.screen_at(rig.state.size.width, rig.state.size.height);
            prop_assert!(!ascii || screen.is_ascii(), "{}", screen);
            let list = rig.state.list();
            prop_assert_eq!(list.selected, list.rows.get(list.at).copied());
        }
    }
}
