use proptest::prelude::*;

use super::*;
use crate::analysis::program::Embedded;
use crate::model::{FiberId, Hop, Lightpath, Spectrum, Step, Window};
use crate::testing::{
    any_links, any_rows, assert_sound, demand, network, network_text, parsed, seeded,
    with_node_keys,
};

/// Every way to place the rest of a lightpath on the fibers that exist or the next new one.
fn core_assignments(spectrum: &Spectrum, steps: &[Step], window: Window) -> Vec<Vec<Hop>> {
    let Some((&step, rest)) = steps.split_first() else {
        return vec![Vec::new()];
    };
    let load = spectrum.link(step.link);
    let fibers: Vec<FiberId> = load.fibers().chain(spectrum.new_fiber(step)).collect();
    let hops = fibers.iter().flat_map(|&fiber| {
        load.layout()
            .core_ids()
            .map(move |core| Hop::new(step, fiber, core))
    });
    let tails = core_assignments(spectrum, rest, window);
    let free = hops.filter(|&hop| load.check(hop, window).is_ok());
    free.flat_map(|hop| tails.iter().map(move |tail| [&[hop], &tail[..]].concat()))
        .collect()
}

fn brute_force(
    routes: &Routes,
    spectrum: &mut Spectrum,
    demands: &[Demand],
    best: &mut Option<(u64, u64)>,
) {
    if best.is_some_and(|best| best <= spectrum.totals().rank()) {
        return;
    }
    let Some((demand, rest)) = demands.split_first() else {
        return *best = Some(spectrum.totals().rank());
    };
    let width = demand.size.amount() as usize;
    for route in routes.between(demand.source, demand.destination) {
        for window in
            (0..=routes.network().fiber.slots - width).map(|start| Window::new(start, width))
        {
            for hops in core_assignments(spectrum, &route.steps, window) {
                let path = Lightpath::new(window, None, hops);
                spectrum.light(&path);
                brute_force(routes, spectrum, rest, best);
                spectrum.darken(&path);
            }
        }
    }
}

fn in_a_minute() -> Instant {
    Instant::now() + Duration::from_secs(60)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_embedded_solver_equals_brute_force(
        links in any_links(3, 1),
        rows in any_rows(3, 3, 1..5),
        cores in 1..=2,
        guard in 0..=1,
        paired: bool,
    ) {
        let settings = format!("[fiber]\ncores = {cores}\nslots = 4\n[assigner]\nroutes = 9\nguard_slots = {guard}");
        let routes = Routes::new(network(&links.replace("[[2;3]]", "[[1;1]]"), &settings));
        let demands: Vec<_> = rows.iter().map(|row| demand(routes.network(), row)).collect();
        let (mode, mut best) = (if paired { Mode::Co } else { Mode::Counter }, None);
        brute_force(&routes, &mut Spectrum::new(routes.network().clone(), mode), &demands, &mut best);
        let exact = Exact::new(&routes, &demands, mode, None).unwrap();
        let solution = exact.solve(&Embedded, in_a_minute(), &Progress::default()).unwrap();
        assert_sound(&solution.plan, &demands);
        match best {
            Some(best) => prop_assert_eq!((solution.optimal, solution.plan.totals().rank()), (true, best)),
            None => prop_assert!(solution.plan.blocked() > 0),
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_bound_is_never_above_brute_force(links in any_links(4, 2), rows in any_rows(4, 3, 1..6), cores in 1..=2, paired: bool) {
        let settings = format!("[fiber]\ncores = {cores}\nslots = 3\nweights = [0, 0, 0]\n[assigner]\nroutes = 20");
        let routes = Routes::new(network(&links.replace("[[2;3]]", "[[1;1]]"), &settings));
        let demands: Vec<_> = rows.iter().map(|row| demand(routes.network(), row)).collect();
        let (mode, mut best) = (if paired { Mode::Co } else { Mode::Counter }, None);
        brute_force(&routes, &mut Spectrum::new(routes.network().clone(), mode), &demands, &mut best);
        let bound = fiber_lower_bound(routes.network(), mode, &demands.iter().collect::<Vec<_>>(), None);
        prop_assert!(best.is_none_or(|(fibers, _)| 1 <= bound && bound <= fibers), "{bound} against {best:?}");
        let exact = Exact::new(&routes, &demands, mode, None).unwrap();
        let solution = exact.solve(&Embedded, in_a_minute(), &Progress::default()).unwrap();
        let cost = crate::analysis::cost_lower_bound(routes.network(), mode, &Vec::from_iter(&demands), None);
        prop_assert!(best.is_none() || solution.optimal && bound <= solution.plan.totals().fibers && cost <= solution.plan.totals().cost);
    }
}

#[test]
fn what_is_not_modelled_is_refused_by_name() {
    let routes = Routes::new(network("A-B B-C A-C", ""));
    for (row, key) in [
        ("A B 1 id=x protect=true", "protect"),
        ("A B 1 id=x route=A>B", "route"),
    ] {
        let demands = [demand(routes.network(), row)];
        let refusal = Exact::new(&routes, &demands, Mode::Counter, None).err();
        assert_eq!(
            refusal,
            Some(Refusal::Unmodelled {
                key,
                demand: Some("x".into())
            })
        );
    }
}

#[test]
fn each_rule_of_what_can_be_built_is_refused_by_name() {
    let transceiver = "transceiver = [{ name = 't', gbps = 1, slots = 1, required_snr_db = 0 }]";
    for (settings, node_keys, key) in [
        ("fiber.directions = '>......'", "", "directions"),
        ("", "B:core_change=false", "core_change"),
        ("", "B:regenerate=true", "regenerate"),
        ("physics.enforce = 'gsnr'", "", "enforce"),
        (transceiver, "", "[[transceiver]]"),
    ] {
        let text = with_node_keys(&network_text("A-B B-C", settings), node_keys);
        let routes = Routes::new(parsed(&text));
        let demands = [demand(routes.network(), "A C 10G")];
        let refusal = Exact::new(&routes, &demands, Mode::Counter, None).err();
        assert_eq!(refusal, Some(Refusal::Unmodelled { key, demand: None }));
    }
}

#[test]
fn alpha_trades_a_fiber_for_crosstalk() {
    let routes = Routes::new(network("A-B", "[fiber]\ncores = 2\nslots = 2"));
    let demands = ["A B 2", "A B 1"].map(|row| demand(routes.network(), row));
    let solve = |alpha| {
        let exact = Exact::new(&routes, &demands, Mode::Counter, alpha).unwrap();
        exact
            .solve(&Embedded, in_a_minute(), &Progress::default())
            .unwrap()
            .plan
            .totals()
            .rank()
    };
    assert_eq!([solve(None), solve(Some(0.01))], [(1, 200), (2, 0)]);
}
