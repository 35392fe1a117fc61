//! Every kind of change in random order. After each, only the light that it is about has changed.
//!
//! This reads the light by names and frequencies, and shares no code with the guard.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::Index;

use super::field_work::{all_paths, replayed};
use super::*;
use crate::analysis::signal::Channel;
use crate::model::Lightpath;
use crate::testing::seeded;

const HEADER: &str = "id,source,destination,slots,gbps,protect,modulation,avoid,route,note";
/// Rows with the same id are versions of one demand.
const ROWS: [&str; 14] = [
    "plain,A,C,3,,,,,,",
    "plain,A,C,5,,,,,,",
    "plain,A,C,3,,,,D,,",
    "safe,A,B,,100,link,,,,",
    "safe,A,B,,100,node,,,,",
    "safe,A,B,,100,,QPSK,,,",
    "pinned,C,D,2,,,,,C > D,",
    "pinned,C,D,40,,,,,C > D,",
    "pinned,C,D,2,,,,,,",
    "far,D,B,,200,,,,,",
    "far,B,D,,200,,,,,moved",
    ",B,A,2,,,,,,bank",
    ",B,A,2,,,,,,lab",
    ",B,A,2,,,,,,",
];
/// The first, then reordered, with corrected lengths, with a link more, with one less, and retuned.
const NETWORKS: [(&str, &str); 6] = [
    (
        "A-B:100,name='north' A-B:120,name='south' B-C C-D,max_fibers=1 D-A",
        "",
    ),
    (
        "D-A D-C,max_fibers=1 B-A:120,name='south' B-C A-B:100,name='north'",
        "",
    ),
    (
        "A-B:125,name='north' A-B:100,name='south' B-C C-D,max_fibers=1 D-A",
        "",
    ),
    (
        "A-B:100,name='north' A-B:120,name='south' B-C C-D,max_fibers=1 D-A A-C",
        "",
    ),
    ("A-B:120,name='south' B-C C-D,max_fibers=1 D-A A-C", ""),
    (
        "A-B:100,name='north' A-B:120,name='south' B-C C-D,max_fibers=1 D-A",
        "start_thz = 192.0",
    ),
];

#[derive(Clone, Debug)]
enum Step {
    ToggleRow(usize),
    Network(usize),
    Reroute,
    Add {
        size: usize,
        both_ways: bool,
        make_room: usize,
    },
    Edit(Index, usize),
    Release(Index),
    Prune,
    Drain(Index),
    Restore,
    Optimize(Option<usize>),
    Undo,
    Redo,
    Rebuild,
    Restart,
}

fn any_step() -> impl Strategy<Value = Step> {
    let add = (1..7usize, any::<bool>(), 0..3usize);
    prop_oneof![
        8 => (0..ROWS.len()).prop_map(Step::ToggleRow),
        2 => (0..NETWORKS.len()).prop_map(Step::Network),
        1 => Just(Step::Reroute),
        4 => add.prop_map(|(size, both_ways, make_room)| Step::Add { size, both_ways, make_room }),
        2 => (any::<Index>(), 1..9usize).prop_map(|(pick, size)| Step::Edit(pick, size)),
        2 => any::<Index>().prop_map(Step::Release),
        1 => Just(Step::Prune),
        2 => any::<Index>().prop_map(Step::Drain),
        2 => Just(Step::Restore),
        1 => prop::option::of(1..4usize).prop_map(Step::Optimize),
        3 => Just(Step::Undo),
        1 => Just(Step::Redo),
        1 => Just(Step::Rebuild),
        1 => Just(Step::Restart),
    ]
}

/// By id.
type Physical = BTreeMap<String, String>;

fn physical(snapshot: &Snapshot) -> Physical {
    let network = snapshot.network();
    let path = |path: &Lightpath| {
        // A default name follows the order of its ends, so only a given one counts.
        let links = path
            .hops
            .iter()
            .map(|hop| &network.link(hop.link).name)
            .filter(|name| !name.contains('-'));
        let nodes = path.nodes(network).map(|node| network.node_name(node));
        let channel = Channel::of(network, path.window);
        format!(
            "{:?}",
            (
                Vec::from_iter(nodes),
                Vec::from_iter(links),
                path.cores_text(),
                channel,
                path.format_text(network)
            )
        )
    };
    let lit = snapshot
        .records
        .iter()
        .filter(|record| record.light().is_some());
    lit.map(|it| (it.demand.id.to_string(), it.paths().map(path).collect()))
        .collect()
}

fn ids_where(snapshot: &Snapshot, holds: impl Fn(&Record) -> bool) -> BTreeSet<String> {
    snapshot
        .records
        .iter()
        .filter(|it| holds(it))
        .map(|it| it.demand.id.to_string())
        .collect()
}

fn id_of(row: &str) -> &str {
    row.split(',').next().unwrap()
}

struct Run {
    scratch: Scratch,
    rows: Vec<&'static str>,
    added: usize,
}

impl Run {
    fn write_network(&self, which: usize) {
        let (links, key) = NETWORKS[which];
        self.scratch.write(
            "network.toml",
            &network_text(links, &format!("[fiber]\ncores = 2\nslots = 12\n{key}")),
        );
    }

    /// With the lit demands that the step is about.
    fn take(
        &mut self,
        step: &Step,
        before: &Snapshot,
    ) -> (Result<Outcome, Error>, BTreeSet<String>) {
        let (progress, all) = (&Progress::default(), ids_where(before, |_| true));
        let picked = |pick: &Index, among: BTreeSet<String>| {
            among
                .iter()
                .nth(pick.index(among.len().max(1)))
                .cloned()
                .unwrap_or_default()
        };
        let (mut meant, mut consent) = (BTreeSet::new(), Consent::default());
        match *step {
            Step::ToggleRow(which) => {
                let (row, was_there) = (ROWS[which], self.rows.contains(&ROWS[which]));
                self.rows.retain(|other| {
                    *other != row && (id_of(row).is_empty() || id_of(other) != id_of(row))
                });
                self.rows.splice(0..0, (!was_there).then_some(row));
                self.scratch.write(
                    "demands.csv",
                    &format!("{HEADER}\n{}\n", self.rows.join("\n")),
                );
                meant.extend((!was_there).then(|| id_of(row).into()));
            }
            Step::Network(which) => self.write_network(which),
            Step::Reroute => {
                consent.reroute = true;
                meant.extend(
                    before
                        .refusal
                        .iter()
                        .flat_map(|it| &it.conflicts)
                        .map(|it| it.0.to_string()),
                );
            }
            Step::Prune => (consent.prune, meant) = (true, ids_where(before, Record::is_absent)),
            Step::Restart => self.scratch.workspace = Workspace::new(self.scratch.folder.path()),
            Step::Rebuild => {
                let rebuilt = physical(&self.scratch.rebuilt());
                assert!(
                    physical(before)
                        .iter()
                        .all(|(id, light)| rebuilt.get(id) == Some(light)),
                    "{rebuilt:#?}"
                );
            }
            _ => {}
        }
        let (workspace, network) = (&mut self.scratch.workspace, before.network());
        let result = match *step {
            Step::Add {
                size,
                both_ways,
                make_room,
            } => {
                self.added += 1;
                let row = format!(
                    "own{},{},{size}",
                    self.added,
                    ["A,C", "C,D", "B,D"][self.added % 3]
                );
                meant = ids_where(before, |it| make_room > 0 && it.is_movable());
                workspace
                    .add(
                        &[Order {
                            both_ways,
                            make_room,
                            ..order(&row)
                        }],
                        progress,
                    )
                    .map(|it| it.0)
            }
            Step::Edit(pick, size) => {
                meant.insert(picked(&pick, ids_where(before, Record::is_own)));
                let amendment = Amendment {
                    size: Some(size.to_string()),
                    ..Amendment::default()
                };
                workspace.edit(meant.first().unwrap(), &amendment, progress)
            }
            Step::Release(pick) => {
                meant.insert(picked(&pick, all));
                workspace.release(&Vec::from_iter(&meant), progress)
            }
            Step::Drain(pick) => {
                let link = crate::model::LinkId::new(pick.index(network.links().len()));
                meant = ids_where(before, |it| it.paths().any(|path| path.crosses(link)));
                workspace.drain(&[network.link(link).name.clone()], progress)
            }
            Step::Restore if !network.drained().is_empty() => {
                meant = ids_where(before, |it| it.before_drain.is_some());
                workspace.restore(
                    &Vec::from_iter(network.drained_names().take(1).map(String::from)),
                    progress,
                )
            }
            Step::Optimize(max_moves) => {
                meant = ids_where(before, Record::is_movable);
                workspace
                    .adopt(
                        &before.optimize(steps(60, max_moves), progress, &|_, _| {}),
                        progress,
                    )
                    .map(|it| it.0)
            }
            Step::Undo | Step::Redo => {
                let take_back = |it: &mut Workspace| {
                    if matches!(step, Step::Undo) {
                        it.undo(None, progress)
                    } else {
                        it.redo(progress)
                    }
                };
                let shown = workspace
                    .preview(take_back)
                    .map(|it| it.effect)
                    .unwrap_or_default();
                meant.extend(
                    [shown.darkened, shown.interrupted, shown.moved]
                        .concat()
                        .iter()
                        .map(|id| id.to_string()),
                );
                take_back(workspace)
            }
            _ => workspace.apply(consent, progress),
        };
        // A changed demand that was blocked gets what it asked for as soon as there is room.
        meant.extend(ids_where(before, |it| it.blocked().is_some()));
        (result, meant)
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn only_the_light_that_a_change_is_about_changes(steps in prop::collection::vec(any_step(), 40)) {
        let mut run = Run { scratch: Scratch::new("", ""), rows: Vec::new(), added: 0 };
        run.write_network(0);
        let mut before = run.scratch.apply();
        let mut earliest = before.clone();
        for step in &steps {
            let (result, meant) = run.take(step, &before);
            let outcome = match result {
                Ok(outcome) => outcome,
                Err(error) => {
                    prop_assert!(!format!("{error:?}").contains("fault of contraflow"), "{:?}: {}", step, error);
                    prop_assert_eq!(&run.scratch.apply().records, &before.records);
                    continue;
                }
            };
            let (effect, after) = (outcome.effect.clone(), run.scratch.checked(outcome));
            let (then, now) = (physical(&before), physical(&after));
            let changed: BTreeSet<_> = then.keys().filter(|id| then.get(*id) != now.get(*id)).cloned().collect();
            prop_assert!(changed.is_subset(&meant), "{:?} changed {:?}", step, changed);
            let told = [&effect.darkened[..], &effect.interrupted, &effect.moved].concat();
            prop_assert!(changed.iter().all(|id| told.contains(&id.as_str().into())), "{:?} told {:?}", step, effect);
            let may_darken = matches!(step, Step::Release(_) | Step::Prune | Step::Undo | Step::Redo);
            prop_assert!(may_darken || then.keys().all(|id| now.contains_key(id)), "{:?}", step);
            if after.network_text != earliest.network_text {
                earliest = after.clone();
            }
            for earlier in [&earliest, &before].into_iter().filter(|it| it.network_text == after.network_text) {
                let orders = run.scratch.workspace.orders(earlier.history[0].number, &Progress::default()).unwrap();
                prop_assert_eq!(replayed(earlier, &orders), all_paths(&after), "{:?}", step);
            }
            before = after;
        }
    }
}
