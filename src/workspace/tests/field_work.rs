//! Both ways, edits, drains, work orders and room.

use super::*;
use crate::formats::export::orders::WorkOrders;
use crate::model::{Hop, Spectrum};

const RING: &str = "A-B B-C C-D D-A A-C:300";
const SMALL: &str = "[fiber]\ncores = 2\nslots = 10";

fn was_drained(snapshot: &Snapshot, hop: &Hop) -> bool {
    let homes = snapshot
        .records
        .iter()
        .filter_map(|it| it.before_drain.as_deref());
    let mut hops = homes.flat_map(|it| it.paths()).flat_map(|it| &it.hops);
    snapshot.network().drained().contains(&hop.link)
        && hops.any(|it| (it.link, it.fiber) == (hop.link, hop.fiber))
}

/// Carries the steps out on the earlier plan. Each must fit, on fibers that are there or were ordered.
pub fn replayed(earlier: &Snapshot, orders: &WorkOrders) -> Vec<String> {
    let mut spectrum: Spectrum = earlier.spectrum.clone();
    let mut lit = all_paths(earlier);
    for step in &orders.steps {
        let entry = format!("{} {:?}", step.id, step.path);
        if step.is_light {
            assert_eq!(spectrum.check(&step.path), Ok(()), "{entry}");
            for hop in &step.path.hops {
                let link = &step.network.link(hop.link).name;
                let is_ordered = orders
                    .lay
                    .iter()
                    .any(|it| (&it.link, it.fiber) == (link, hop.fiber));
                let was_there = earlier
                    .spectrum
                    .link(hop.link)
                    .fibers()
                    .any(|it| it == hop.fiber)
                    || was_drained(earlier, hop);
                assert_ne!(is_ordered, was_there, "{entry}");
            }
            spectrum.light(&step.path);
            lit.push(entry);
        } else {
            spectrum.darken(&step.path);
            lit.swap_remove(lit.iter().position(|it| *it == entry).unwrap());
        }
    }
    lit.sort();
    lit
}

pub fn all_paths(snapshot: &Snapshot) -> Vec<String> {
    let paths = snapshot
        .records
        .iter()
        .flat_map(|it| it.paths().map(|path| format!("{} {path:?}", it.demand.id)));
    let mut paths: Vec<_> = paths.collect();
    paths.sort();
    paths
}

fn busy_ring() -> Scratch {
    let scratch = Scratch::new(RING, SMALL);
    let table = "id,source,destination,slots,protect,route\n\
                 a,A,B,6,,\nb,B,A,3,,\nc,A,B,5,link,\nd,D,B,2,,\npinned,A,B,1,,A > B\n";
    scratch.write("demands.csv", table);
    scratch
}

#[test]
fn a_drain_moves_without_a_hit_and_a_restore_gives_back_the_very_same_slots() {
    let mut scratch = busy_ring();
    let before = scratch.apply();
    let drained = scratch.change(|it, progress| it.drain(&names("B-A"), progress));
    assert!(drained.effect.moved.len() >= 2 && drained.effect.interrupted.is_empty());
    let stranded = drained.snapshot.stranded();
    let stranded: Vec<_> = stranded
        .iter()
        .map(|it| (&*it.record.demand.id, it.survives))
        .collect();
    assert_eq!(stranded, [("c", true), ("pinned", false)]);
    assert!(!outline(&scratch.add("new,A,B,1").unwrap()).contains("new lit A > B"));
    scratch.release("new").unwrap();
    let restored = scratch.change(|it, progress| it.restore(&names("A-B"), progress));
    assert_eq!(restored.snapshot.records, before.records);
    assert_eq!(
        scratch.undo(None).unwrap().records,
        drained.snapshot.records
    );
    assert_eq!(scratch.apply().network().drained().len(), 1);
}

#[test]
fn a_lightpath_whose_old_slots_are_taken_stays_where_the_drain_put_it() {
    let mut scratch = Scratch::new("A-B B-C,max_fibers=1 A-D:200 D-C:200", TIGHT);
    scratch.add("a,A,C,10").unwrap();
    scratch.change(|it, progress| it.drain(&names("A-B"), progress));
    scratch.add("squatter,B,C,1").unwrap();
    let restored = scratch.change(|it, progress| it.restore(&names("A-B"), progress));
    assert_eq!(restored.effect.kept_away, ["a".into()]);
    assert!(outline(&restored.snapshot).starts_with("a lit A > D > C"));
}

#[test]
fn orders_light_the_new_place_before_they_darken_the_old() {
    let mut scratch = busy_ring();
    let before = scratch.apply();
    let after = scratch
        .change(|it, progress| it.drain(&names("A-B"), progress))
        .snapshot;
    let orders = scratch
        .workspace
        .orders(before.history[0].number, &Progress::default())
        .unwrap();
    assert_eq!(replayed(&before, &orders), all_paths(&after));
    assert!(!orders.lay.is_empty());
    for pair in orders.steps.chunks(2) {
        assert!(
            pair[0].is_light && !pair[1].is_light && !pair[1].is_break && pair[0].id == pair[1].id
        );
    }
}

#[test]
fn orders_for_a_restore_do_not_lay_the_drained_fibers_again() {
    let mut scratch = busy_ring();
    scratch.apply();
    let drained = scratch.change(|it, progress| it.drain(&names("A-B"), progress));
    scratch.change(|it, progress| it.restore(&names("A-B"), progress));
    let mut laid_on_the_link = |since| {
        let orders = scratch
            .workspace
            .orders(since, &Progress::default())
            .unwrap();
        assert!(!orders.steps.is_empty());
        orders.lay.iter().filter(|it| it.link == "A-B").count()
    };
    assert_eq!(laid_on_the_link(drained.changes[0].number), 0);
    assert!(laid_on_the_link(0) > 0);
}

#[test]
fn both_ways_take_one_route_or_neither_is_stored() {
    let mut scratch = Scratch::new("A-B,max_fibers=1 A-C,max_fibers=1 C-B,max_fibers=1", SMALL);
    scratch.rows("x", "full,B,A,10");
    let both = |row| {
        [Order {
            both_ways: true,
            ..order(row)
        }]
    };
    let added = scratch.change(|it, progress| Ok(it.add(&both("x,A,B,6"), progress)?.0));
    assert!(outline(&added.snapshot).ends_with("x lit A > C > B 1-6; x-back lit B > C > A 1-6"));
    let (outcome, turned_down) = scratch
        .workspace
        .add(&both("y,A,B,6"), &Progress::default())
        .unwrap();
    assert_eq!(
        (turned_down.turned_down.len(), &outcome.snapshot.records),
        (2, &added.snapshot.records)
    );
}

#[test]
fn an_edit_stays_in_place_and_is_refused_for_someones_own_file() {
    let mut scratch = Scratch::new(RING, SMALL);
    scratch.rows("x", "theirs,C,D,1");
    let before = scratch.add("a,A,B,2").unwrap();
    let amendment = Amendment {
        size: Some("4".into()),
        protect: Some("node".into()),
        note: Some("T-7".into()),
        ..Amendment::default()
    };
    let edited = scratch
        .change(|it, progress| it.edit("a", &amendment, progress))
        .snapshot;
    assert!(outline(&edited).contains("a lit A > B 1-4 A > C > B"));
    assert_eq!(scratch.apply().records, edited.records);
    assert_eq!(scratch.undo(None).unwrap().records, before.records);
    let refusal = scratch
        .workspace
        .edit("theirs", &amendment, &Progress::default())
        .unwrap_err();
    assert!(
        refusal.to_string().starts_with("demands/x.csv:2"),
        "{refusal}"
    );
}

#[test]
fn capacity_is_the_number_of_adds_before_a_fiber_is_laid() {
    for size in ["1", "3", "100G"] {
        let mut scratch = busy_ring();
        let live = scratch.apply();
        let demand = order(&format!("x,A,B,{size}"))
            .demand(live.network(), "")
            .unwrap();
        let count = live.capacity(&demand, &Progress::default()).unwrap().count;
        let mut fibers_after = |number| {
            scratch
                .add(&format!("n{number},A,B,{size}"))
                .unwrap()
                .spectrum
                .totals()
                .fibers
        };
        let adds = (0..)
            .take_while(|&number| fibers_after(number) == live.spectrum.totals().fibers)
            .count();
        assert!(count > 0 && count == adds, "{size}: {count} and {adds}");
    }
}

#[test]
fn a_forecast_names_the_links_in_the_order_in_which_they_run_out() {
    let mut scratch = Scratch::new("A-B B-C", TIGHT);
    scratch.rows("x", "a,A,B,6 b,B,C,3");
    let forecast = scratch
        .apply()
        .forecast(4.0, 1, &Progress::default())
        .unwrap();
    let needed: Vec<_> = forecast
        .fibers
        .iter()
        .map(|it| (it.scale.ceil() as u8, it.link.index()))
        .collect();
    assert_eq!(needed[..2], [(2, 0), (3, 0)]);
    assert!(needed.len() == 4 && needed.contains(&(4, 1)));
}

#[test]
fn room_is_made_only_when_asked_for_and_without_a_hit() {
    for (links, usual) in [
        ("A-B", "wide lit A > B 1-6"),
        ("A-B,max_fibers=1", "wide blocked"),
    ] {
        let mut scratch = Scratch::new(links, TIGHT);
        scratch.rows("x", "gone,A,B,4 middle,A,B,2");
        let before = scratch.release("gone").unwrap();
        let plain = scratch.add("wide,A,B,6").unwrap();
        assert!(outline(&plain).ends_with(&format!("middle lit A > B 5-6; {usual}")));
        scratch.undo(None).unwrap();
        let roomy = [Order {
            make_room: 1,
            ..order("wide,A,B,6")
        }];
        let made = scratch.change(|it, progress| Ok(it.add(&roomy, progress)?.0));
        assert_eq!(
            (
                made.snapshot.spectrum.totals().fibers,
                made.snapshot.count(State::Lit)
            ),
            (1, 2)
        );
        assert_eq!(
            (made.effect.moved, made.effect.interrupted),
            (vec!["middle".into()], vec![])
        );
        assert_eq!(scratch.undo(None).unwrap().records, before.records);
    }
}
