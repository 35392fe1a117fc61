use proptest::prelude::*;

use super::*;
use crate::model::{Mode, Network, Pattern, decibels};
use crate::testing::{
    any_links, any_network_with_rules, any_rows, any_rows_with_rules, assert_sound, bundled,
    demand, network, parsed, planned, seeded,
};

fn settings(iterations: u64) -> Settings {
    Settings::within(Budget {
        time: None,
        iterations: Some(iterations),
    })
}

fn improve(start: &Plan, demands: &[Demand], settings: Settings) -> Improvement {
    let routes = Routes::new(start.network().clone());
    let movable: Vec<_> = demands.iter().map(|demand| !demand.is_pinned()).collect();
    let served: Vec<_> = demands
        .iter()
        .zip(&start.lights)
        .filter(|it| it.1.is_some())
        .map(|it| it.0)
        .collect();
    let problem = Problem::new(&routes, demands, &movable);
    let better = problem.optimize(start, &served, &settings, &Progress::default(), &|_, _| ());
    assert_sound(&better.plan, demands);
    let rank = |plan: &Plan| (plan.blocked(), settings.objective.rank(plan.totals()));
    assert!(rank(&better.plan) <= rank(start) || settings.max_stretch.is_some());
    assert!(better.fiber_lower_bound <= better.plan.totals().fibers);
    better
}

/// Lights each move while its old place is still lit.
fn replay(start: &Plan, demands: &[Demand], moves: &[Move]) -> Plan {
    let mut plan = start.clone();
    for step in moves {
        assert_eq!(
            plan.lights[step.demand].as_ref().unwrap().leg(step.leg),
            Some(&step.from)
        );
        for path in step.to.iter() {
            assert_eq!(plan.spectrum.check(path), Ok(()));
            assert!(plan.spectrum.tolerates(path));
            plan.spectrum.light(path);
        }
        step.from.iter().for_each(|path| plan.spectrum.darken(path));
        plan.lights[step.demand]
            .as_mut()
            .unwrap()
            .set_leg(step.leg, step.to.clone());
        assert_eq!(plan.totals(), step.totals);
        assert_sound(&plan, demands);
    }
    plan
}

#[test]
fn a_seed_and_a_budget_repeat_on_any_number_of_threads() {
    let (network, demands) = bundled("n6s8");
    let start = planned(&network, &demands, Mode::Counter);
    let plans = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| improve(&start, &demands, settings(40_000)))
            .plan
    });
    assert_eq!(plans[0].lights, plans[1].lights);
    assert!(plans[0].totals().fibers < start.totals().fibers);
}

#[test]
fn fibers_are_saved_with_fixed_directions_and_with_continuity() {
    let (free, demands) = bundled("n6s8");
    for (directions, core_change) in [("><><><.", true), (".......", false), ("><><><.", false)] {
        let mut network = Network::clone(&free);
        network.fiber.directions.extend(Pattern::parse(directions));
        network.assigner.core_change = core_change;
        let start = planned(&network.into(), &demands, Mode::Counter);
        let better = improve(&start, &demands, settings(40_000)).plan;
        assert!(
            better.totals().fibers < start.totals().fibers,
            "{directions} {core_change}"
        );
    }
}

#[test]
fn keeping_the_fibers_lowers_crosstalk_alone() {
    let (network, demands) = bundled("n6s8");
    let start = planned(&network, &demands, Mode::Co);
    let plan = improve(
        &start,
        &demands,
        Settings {
            keep_fibers: true,
            ..settings(20_000)
        },
    )
    .plan;
    assert!(plan.totals().crosstalk < start.totals().crosstalk / 2);
    assert!(network.link_ids().all(|link| {
        plan.spectrum
            .link(link)
            .fibers()
            .all(|it| start.spectrum.link(link).exists(it))
    }));
}

#[test]
fn moves_can_be_made_one_by_one() {
    let (network, demands) = bundled("n6s8");
    let start = planned(&network, &demands, Mode::Counter);
    let better = improve(
        &start,
        &demands,
        Settings {
            max_moves: Some(25),
            ..settings(100_000)
        },
    );
    let moves = better.moves.unwrap();
    assert!((1..=25).contains(&moves.len()) && better.plan.rank() < start.rank());
    assert_eq!(replay(&start, &demands, &moves).lights, better.plan.lights);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn what_can_be_built_survives_the_search(
        text in any_network_with_rules(),
        rows in any_rows_with_rules(1..40),
        (paired, max_moves) in (prop::bool::weighted(0.25), prop::option::weighted(0.3, 0..9usize)),
    ) {
        let network = parsed(&text);
        let demands: Vec<_> = rows.iter().map(|row| demand(&network, row)).collect();
        let start = planned(&network, &demands, if paired { Mode::Co } else { Mode::Counter });
        let better = improve(&start, &demands, Settings { max_moves, ..settings(3_000) });
        for (before, after) in start.lights.iter().zip(&better.plan.lights) {
            let [before, after] = [before, after].map(|light| light.as_ref().map(Light::regenerators));
            prop_assert!(before.is_some() == after.is_some() && after <= before);
        }
        if let Some(moves) = &better.moves {
            prop_assert_eq!(replay(&start, &demands, moves).lights, better.plan.lights);
        }
    }

    #[test]
    fn every_rule_survives_the_search(
        links in any_links(5, 4),
        rows in any_rows(5, 5, 1..40),
        (guard, enforce, paired, max_moves) in (0..2, any::<bool>(), any::<bool>(), prop::option::of(0..9usize)),
    ) {
        let physics = format!("[physics]\nenforce = {enforce}\ncoupling_per_km = 1e-5");
        let network = network(&links, &format!("[fiber]\ncores = 4\nslots = 12\n[assigner]\nguard_slots = {guard}\n{physics}"));
        let rule = |(at, row): (usize, &String)| match at % 7 {
            0 => format!("{row}0G"),
            1 => format!("{row} protect=true"),
            2 if !row.contains('C') => format!("{row} via=C"),
            3 if !row.contains('D') => format!("{row} avoid=D"),
            4 if network.find_link("A-B#2").is_none() => "A B 1 route=A>B first_slot=12".into(),
            _ => row.clone(),
        };
        let demands: Vec<_> = rows.iter().enumerate().map(rule).map(|row| demand(&network, &row)).collect();
        let start = planned(&network, &demands, if paired { Mode::Co } else { Mode::Counter });
        let better = improve(&start, &demands, Settings { max_moves, ..settings(3_000) });
        for ((demand, before), after) in demands.iter().zip(&start.lights).zip(&better.plan.lights) {
            prop_assert!(before.is_some() == after.is_some() && (!demand.is_pinned() || before == after));
        }
        for path in better.plan.paths().filter(|_| enforce) {
            let limit = path.modulation.map_or(0.0, |id| network.physics.modulation(id).max_crosstalk_db);
            prop_assert!(decibels(better.plan.spectrum.crosstalk_of(&path.hops, path.window, crate::model::Sources::Fiber)).is_none_or(|level| level <= limit + 1e-6));
        }
        if let Some(moves) = &better.moves {
            prop_assert_eq!(replay(&start, &demands, moves).lights, better.plan.lights);
        }
    }
}

fn cheapest(iterations: u64) -> Settings {
    Settings {
        objective: Objective::Cost,
        ..settings(iterations)
    }
}

#[test]
fn least_cost_takes_two_short_fibers_in_place_of_a_long_one() {
    let network = network("A-B:2800 A-C:20 C-B:20,cost=5 A-D:900,installed=1", "");
    let demands = ["A B 4", "D A 1"].map(|row| demand(&network, row));
    let start = planned(&network, &demands, Mode::Counter);
    let better = improve(&start, &demands, cheapest(20_000));
    let (totals, bound) = (better.plan.totals(), better.cost_lower_bound.unwrap());
    assert_eq!((totals.fibers, totals.cost.value()), (3, 25.0));
    assert!((bound.value() - 25.0).abs() < 0.01, "{bound:?}");
    assert_eq!(
        improve(&start, &demands, settings(2_000))
            .plan
            .totals()
            .fibers,
        2
    );
}

#[test]
fn no_route_is_left_longer_than_the_stretch_allows_unless_it_is_pinned() {
    let network = network("A-B A-C B-C A-D:900 B-D", "");
    let rows = ["A B 1", "A C 1", "B C 1", "A D 1", "D A 1 route=D>A"];
    let demands = rows.map(|row| demand(&network, row));
    let start = planned(&network, &demands, Mode::Counter);
    let short = improve(
        &start,
        &demands,
        Settings {
            max_stretch: Some(1.5),
            ..settings(3_000)
        },
    );
    let km = short
        .plan
        .lights
        .iter()
        .flatten()
        .map(|it| it.working.length(&network).0);
    assert_eq!(Vec::from_iter(km), [100.0, 100.0, 100.0, 200.0, 900.0]);
    assert_eq!(short.too_long, [4]);
    assert!(
        improve(&start, &demands, settings(3_000))
            .plan
            .totals()
            .fibers
            < short.plan.totals().fibers
    );
}

#[test]
fn a_network_far_from_its_bound_is_designed_anew() {
    let (network, demands) = bundled("cost239");
    let mut one_core = Network::clone(&network);
    one_core
        .set_layout_everywhere(crate::model::Layout::built_in(2, network.fiber.weights).unwrap());
    let start = planned(&one_core.into(), &demands, Mode::Counter);
    let better = improve(&start, &demands, settings(60_000));
    let gap = |plan: &Plan| plan.totals().fibers - better.fiber_lower_bound;
    assert!(
        gap(&start) as f64 > FAR_FROM_BOUND && 2 * gap(&better.plan) < gap(&start),
        "{} to {}",
        gap(&start),
        gap(&better.plan)
    );
}

#[test]
fn an_eased_design_has_one_more_fiber_and_packs() {
    let (network, demands) = bundled("cost239");
    let start = planned(&network, &demands, Mode::Counter);
    let (routes, movable) = (Routes::new(network.clone()), vec![true; demands.len()]);
    let (problem, progress) = (
        Problem::new(&routes, &demands, &movable),
        Progress::default(),
    );
    let attempt = |stage| {
        let course = Course {
            stage,
            ..Course::default()
        };
        let mut clock = Clock::start(settings(200_000).budget, 1, &progress);
        redesign::attempt(&problem, &routes, &start, &course, &mut clock, 1.0).unwrap()
    };
    let first = attempt(course::Stage::First).draft;
    let (price, fill) = (first.price, first.fill);
    let eased = attempt(course::Stage::Easing(first));
    assert!(eased.draft.price == price + 1.0 && eased.draft.fill < fill);
    let plan = eased.packed.unwrap().plan;
    assert_sound(&plan, &demands);
    assert!(plan.totals().fibers as f64 <= eased.draft.price);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn least_cost_keeps_every_rule_and_never_undercuts_its_bound(
        text in any_network_with_rules(),
        rows in any_rows_with_rules(10..30),
        is_paired in any::<bool>(),
        max_stretch in prop::option::of(1.0..2.0),
    ) {
        let network = parsed(&text);
        let demands: Vec<_> = rows.iter().map(|row| demand(&network, row)).collect();
        let start = planned(&network, &demands, if is_paired { Mode::Co } else { Mode::Counter });
        let better = improve(&start, &demands, Settings { max_stretch, ..cheapest(1_500) });
        prop_assert!(better.cost_lower_bound <= Some(better.plan.totals().cost));
        prop_assert_eq!(better.plan.blocked(), start.blocked());
    }
}
