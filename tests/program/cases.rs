//! The expected values come from independent implementations, and the optima from HiGHS.

use serde_json::Value;

use crate::support::{Net, assert_keeps};

fn case(name: &str) -> (Net, Value) {
    let net = Net::copy_of(&format!("tests/cases/{name}"));
    let expected = serde_json::from_slice(&net.read("expected.json")).unwrap();
    (net, expected)
}

#[test]
fn every_design_and_strategy_gives_the_expected_totals() {
    for name in [
        "six-nodes-4",
        "six-nodes-7",
        "eleven-nodes-19",
        "fourteen-nodes-7",
    ] {
        let (net, expected) = case(name);
        for strategy in ["first-fit", "least-cost"] {
            let mut designs =
                net.json(&format!("compare --strategy {strategy}"), 0)["designs"].take();
            for mode in ["counter", "co", "co-symmetric"] {
                let totals =
                    net.json(&format!("plan --mode {mode} --strategy {strategy}"), 0)["totals"]
                        .take();
                assert_keeps(&totals, &expected[mode][strategy]);
                designs[mode]
                    .as_object_mut()
                    .unwrap()
                    .retain(|key, _| totals.get(key).is_some());
                assert_eq!(designs[mode], totals);
            }
        }
        assert_keeps(
            &net.json("apply", 0)["totals"],
            &expected["counter"]["least-cost"],
        );
        assert!(!net.places().is_empty());
    }
}

fn proves_the_optima(solver: &str) {
    for name in [
        "exact-one-link",
        "exact-less-crosstalk",
        "exact-saves-a-fiber",
    ] {
        let (net, expected) = case(name);
        let plan = net.json(&format!("exact --seconds 600 --solver {solver}"), 0);
        assert_eq!(plan["optimal"], true, "{name}");
        for total in ["fibers", "crosstalk"] {
            assert_eq!(plan["totals"][total], expected["optimum"][total], "{name}");
        }
    }
}

#[test]
fn the_embedded_solver_proves_the_optima() {
    proves_the_optima("embedded");
}

#[test]
#[ignore = "needs cbc"]
fn cbc_proves_the_optima_and_solves_the_written_model() {
    proves_the_optima("cbc");
    let (net, _) = case("exact-less-crosstalk");
    net.run("exact --seconds 0 --alpha 0.001 --write-lp model.lp", 0);
    std::process::Command::new("cbc")
        .args(["model.lp", "solve", "solution", "out"])
        .current_dir(net.path(""))
        .output()
        .unwrap();
    let solution = String::from_utf8(net.read("out")).unwrap();
    assert!(
        solution.starts_with("Optimal - objective value 2.04"),
        "{solution}"
    );
}

#[test]
fn the_papers_size_gets_a_plan_and_a_bound_and_a_larger_one_a_refusal() {
    let (net, _) = case("six-nodes-7");
    let plan = net.json("exact --seconds 1 --write-lp model.lp", 0);
    assert_eq!(plan["optimal"], false);
    assert!(plan["fiber_lower_bound"].as_u64() <= plan["totals"]["fibers"].as_u64());
    assert!(net.read("model.lp").ends_with(b"End\n"));
    let (_, errors) = case("optimize-fourteen-nodes-19").0.run("exact", 2);
    assert!(
        errors.contains("variables") && errors.contains("optimize"),
        "{errors}"
    );
}

#[test]
fn a_fixed_budget_beats_the_plain_search_within_reach_of_the_bound() {
    for (name, iterations) in [
        ("optimize-six-nodes-7", 60_000),
        ("optimize-fourteen-nodes-7", 400_000),
    ] {
        let (net, expected) = case(name);
        let plan = net.json(&format!("optimize --iterations {iterations} --apply"), 0);
        let rank =
            |totals: &Value| ["fibers", "crosstalk"].map(|key| totals[key].as_u64().unwrap());
        assert!(
            rank(&plan["totals"]) < rank(&expected["plain_search"]),
            "{name}: {}",
            plan["totals"]
        );
        let [bound, reference] =
            [&plan, &expected].map(|it| it["fiber_lower_bound"].as_u64().unwrap());
        assert!(
            bound.abs_diff(reference) <= 2 && bound <= rank(&plan["totals"])[0],
            "{name}: {bound}"
        );
        assert_eq!(net.places(), crate::support::places(&plan));
    }
}
