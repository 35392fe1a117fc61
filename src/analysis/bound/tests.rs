use proptest::prelude::*;

use super::*;
use crate::testing::{any_links, any_rows, demand, network, seeded};

proptest! {
    #![proptest_config(seeded(60))]

    /// The flow model with whole fibers is itself below every plan.
    #[test]
    fn the_lagrangian_bounds_are_never_above_the_flow_models_optimum(
        links in any_links(6, 4),
        rows in any_rows(6, 4, 1..25),
        is_paired: bool,
        objective in prop::sample::select(vec![Objective::Fibers, Objective::Cost]),
    ) {
        let network = network(&links.replace("max_fibers=", "cost="), "[fiber]\ncores = 2\nslots = 4");
        let demands: Vec<_> = rows.iter().map(|row| demand(&network, row)).collect();
        let mode = if is_paired { Mode::Co } else { Mode::Counter };
        let relaxation = Relaxation::new(&network, mode, objective, &Vec::from_iter(&demands));
        let program = relaxation.flow_model(0.0);
        let values = branch_and_bound(&program, None, None).unwrap().values.unwrap();
        let optimum: f64 = program.columns.iter().zip(values).map(|(it, value)| it.cost * value).sum();
        let division = lagrangian::divide(&relaxation, None);
        let by_potentials = potentials::bound(&relaxation, &division, None).unwrap_or(0.0);
        let bound = division.bound.max(by_potentials).max(relaxation.by_spanning_tree());
        prop_assert!(bound <= optimum + 1e-6, "{bound} against {optimum}");
    }
}

/// One demand for each pair of a ring of six. Its loads are a fraction of a fiber, and its
/// cuts ask for half a fiber on each link, but no fewer than five links join all nodes.
#[test]
fn potentials_see_more_than_cuts_on_a_lightly_loaded_ring() {
    let network = network("A-B B-C C-D D-E E-F F-A", "");
    let names = ["A", "B", "C", "D", "E", "F"];
    let pairs = (0..6).flat_map(|a| (0..a).map(move |b| format!("{} {} 1", names[a], names[b])));
    let demands: Vec<_> = pairs.map(|row| demand(&network, &row)).collect();
    let relaxation = Relaxation::new(
        &network,
        Mode::Counter,
        Objective::Fibers,
        &Vec::from_iter(&demands),
    );
    let division = lagrangian::divide(&relaxation, None);
    let bound = potentials::bound(&relaxation, &division, None).unwrap();
    assert!(division.bound < 3.1, "{}", division.bound);
    assert!((3.5..=5.0).contains(&bound), "{bound}");
}

#[test]
fn a_bridge_needs_whole_fibers() {
    let network = network("A-B B-C C-D", "[fiber]\ncores = 2\nslots = 4");
    let demands = ["A D 4", "A D 1", "D A 1"].map(|row| demand(&network, row));
    let relaxation = Relaxation::new(
        &network,
        Mode::Counter,
        Objective::Fibers,
        &Vec::from_iter(&demands),
    );
    assert_eq!(round_up(lagrangian::divide(&relaxation, None).bound), 6);
}

fn by_potentials(network: &Network, mode: Mode, demands: &[Demand]) -> f64 {
    let relaxation = Relaxation::new(network, mode, Objective::Fibers, &Vec::from_iter(demands));
    potentials::bound(&relaxation, &lagrangian::divide(&relaxation, None), None).unwrap()
}

#[test]
fn protected_traffic_needs_the_whole_ring() {
    let network = network("A-B B-C C-D D-E E-F F-A", "");
    let demands = ["A B 1 protect=true"].map(|row| demand(&network, row));
    let bound = by_potentials(&network, Mode::Counter, &demands);
    assert_eq!(round_up(bound), 6, "{bound}");
}

/// The fewest links that give each demand a route, and each protected one a route after any cut.
fn fewest_links(network: &Network, demands: &[Demand]) -> Option<u32> {
    let joins = |chosen: u32, demand: &Demand| {
        let mut joined = UnionFind::new(network.nodes().len());
        for (at, link) in network.links().iter().enumerate() {
            if chosen >> at & 1 == 1 {
                joined.union(link.a.index(), link.b.index());
            }
        }
        joined.equiv(demand.source.index(), demand.destination.index())
    };
    let links = network.links().len();
    let serves = |chosen: u32, demand: &Demand| match demand.rules().protect {
        None => joins(chosen, demand),
        Some(_) => (0..links).all(|cut| joins(chosen & !(1 << cut), demand)),
    };
    let designs = (0..1u32 << links).filter(|&chosen| demands.iter().all(|it| serves(chosen, it)));
    designs.map(u32::count_ones).min()
}

proptest! {
    #![proptest_config(seeded(60))]

    /// One fiber holds all of this traffic, so trying every choice of links finds the optimum.
    #[test]
    fn leaves_and_protection_never_lift_the_bound_above_the_optimum(
        links in any_links(6, 4),
        rows in any_rows(6, 4, 1..12),
        is_protected in prop::collection::vec(prop::bool::weighted(0.3), 12),
    ) {
        let network = network(&links, "");
        let with_rule = |(row, is_protected): (&String, bool)| {
            let protected = demand(&network, &format!("{row} protect=true"));
            let can_be = fewest_links(&network, std::slice::from_ref(&protected)).is_some();
            if is_protected && can_be { protected } else { demand(&network, row) }
        };
        let demands: Vec<_> = rows.iter().zip(is_protected).map(with_rule).collect();
        let optimum = fewest_links(&network, &demands).unwrap();
        let bound = by_potentials(&network, Mode::Counter, &demands);
        prop_assert!(bound <= f64::from(optimum), "{bound} against {optimum}");
    }

    #[test]
    fn a_node_has_the_room_for_transit_of_its_best_split_of_cores(
        cores in prop::sample::select(vec![1u64, 2, 7]),
        own in prop::array::uniform2(0..40u64),
        spare_fibers in 0..4u64,
        is_paired: bool,
    ) {
        let network = network("A-B", &format!("[fiber]\ncores = {cores}\nslots = 10"));
        let mode = if is_paired { Mode::Co } else { Mode::Counter };
        let relaxation = Relaxation::new(&network, mode, Objective::Fibers, &[]);
        let fibers = relaxation.to_carry(own) + spare_fibers;
        let all = fibers * cores * mode.fibers_at_once() as u64;
        let room = |inwards: u64| {
            let [way_in, way_out] = [inwards, all - inwards].map(|it| 10.0 * it as f64);
            (way_in - own[0] as f64).min(way_out - own[1] as f64)
        };
        let splits = if is_paired { all / 2..=all / 2 } else { 0..=all };
        let taken = relaxation.taken_from_transit(own)[fibers as usize % 2];
        prop_assert_eq!(5.0 * all as f64 - taken, splits.map(room).fold(f64::MIN, f64::max));
    }
}
