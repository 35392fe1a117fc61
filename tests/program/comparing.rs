//! `compare` and `report`.

use serde_json::json;

use crate::support::Net;

const DESIGNS: [&str; 3] = ["counter", "co", "co-symmetric"];

/// The bundled n6s8 with sixty demands.
fn light() -> Net {
    let net = Net::small();
    let traffic = net.run("generate --count 60 --mean-slots 12", 0).0;
    net.write("demands.csv", traffic);
    net
}

/// Two demands between A and B, and a node C that no link reaches.
fn one_link(keys: &str) -> Net {
    let net = Net::empty();
    let nodes = "node = [{ name = 'A' }, { name = 'B' }, { name = 'C' }]";
    net.write(
        "network.toml",
        format!("{nodes}\n[[link]]\na = 'A'\nb = 'B'\nkm = 80\n{keys}"),
    );
    net.write("demands.csv", "id,from,to,slots\nthere,A,B,4\nback,B,A,8\n");
    net
}

#[test]
fn samples_add_a_spread_around_the_order_of_arrival() {
    let net = light();
    let [plain, one, many] =
        ["compare", "compare --samples 1", "compare --samples 7"].map(|it| net.json(it, 0));
    assert_eq!(plain, json!({ "designs": many["designs"] }));
    for design in DESIGNS {
        for key in ["fibers", "crosstalk", "fiber_km", "cost"] {
            let given = &plain["designs"][design][key];
            assert_eq!(one["spread"][design][key], json!([given, given, given]));
            let [least, median, most] =
                [0, 1, 2].map(|at| many["spread"][design][key][at].as_f64().unwrap());
            let is_inside = |value| (least..=most).contains(&value);
            assert!(is_inside(median) && is_inside(given.as_f64().unwrap()));
            assert!(key != "crosstalk" || least < most);
        }
    }
    assert!(
        net.run("compare --samples 7", 0)
            .0
            .contains("median of 7 demand orders")
    );
}

#[test]
fn the_stored_plans_optimization_favours_no_design() {
    let net = light();
    let before = net.json("compare", 0);
    assert_ne!(
        net.json("optimize --iterations 2000 --apply", 0)["moved"],
        0
    );
    assert_eq!(net.json("compare", 0), before);
    let optimized = net.json("compare --optimize 0.3", 0);
    for design in DESIGNS {
        let figure = |all: &serde_json::Value, key| all["designs"][design][key].as_u64().unwrap();
        let rank = |all| (figure(all, "fibers"), figure(all, "crosstalk"));
        assert!(rank(&optimized) <= rank(&before), "{design}");
        assert!(figure(&optimized, "fiber_lower_bound") <= figure(&optimized, "fibers"));
        assert_eq!(figure(&optimized, "slots"), figure(&before, "slots"));
    }
}

#[test]
fn a_design_that_blocks_more_is_said_first_and_no_saving_is_claimed() {
    let net = one_link("max_fibers = 1");
    let text = net.run("compare", 1).0;
    assert!(
        text.starts_with("co blocks 2 demands, counter 0: no saving is claimed."),
        "{text}"
    );
    assert!(!text.contains('%'), "{text}");
    net.run("report --out page.html", 1);
    let page = String::from_utf8(net.read("page.html")).unwrap();
    assert!(page.contains("Co-propagation blocks 2 demands, counter-propagation 0"));
    assert!(!page.contains("class=\"better\">-50%") && !page.contains("class=\"worse\""));
}

#[test]
fn a_trial_link_carries_what_was_blocked_and_one_link_may_have_other_cores() {
    let net = one_link("cost = 5");
    net.run("compare --add A,C,2", 1);
    let counter =
        |flags| net.json(&format!("compare --add A,C,2 {flags}"), 0)["designs"]["counter"].take();
    let totals =
        |flags| ["fibers", "fiber_km", "cost"].map(|key| counter(flags)[key].as_f64().unwrap());
    assert_eq!(totals("--link B,C,30"), [2.0, 110.0, 35.0]);
    assert_eq!(
        totals("--link B,C,30 --link-cores A-B,1"),
        [3.0, 190.0, 40.0]
    );
    assert_eq!(
        totals("--link B,C,30 --link A,B,10 --cut A-B --link-cores A-B#2,1"),
        [3.0, 50.0, 50.0]
    );
    for (flags, cause) in [
        ("--link A,B", "A,B,KM"),
        ("--link A,A,5", "both ends"),
        ("--link A,D,5", "unknown node"),
        ("--link A,C,0", "cannot be 0 km"),
        ("--link-cores A-B,5", "1, 2, 4, 7, 12, 19"),
        ("--samples 0", "from 1 to"),
    ] {
        let errors = net.run(&format!("compare {flags}"), 2).1;
        assert!(errors.contains(cause), "{flags}: {errors}");
    }
    assert!(!net.path("plan.db").exists());
}

#[test]
fn a_node_or_a_risk_is_cut_with_all_its_links() {
    let net = one_link("risks = ['Duct']");
    for name in ["A-B", "b", "duct"] {
        assert_eq!(
            net.json(&format!("compare --cut {name}"), 1)["cut"]["lost"],
            json!(["there", "back"])
        );
    }
    assert!(
        net.run("compare --cut Dukt", 2)
            .1
            .contains("did you mean \"Duct\"")
    );
}

#[test]
fn the_report_needs_nothing_else_and_keeps_names_as_text() {
    let net = Net::empty();
    let name = "<script>alert(1)</script>&";
    net.write(
        "network.toml",
        format!("name = '{name}'\nnode = [{{ name = '{name}' }}, {{ name = 'B' }}]\nlink = [{{ a = '{name}', b = 'B', km = 80 }}]"),
    );
    net.write(
        "demands.csv",
        format!("id,from,to,gbps\n{name},{name},B,400\n"),
    );
    for flags in ["", "--cut B"] {
        net.run(
            &format!("report --out page.html {flags}"),
            i32::from(!flags.is_empty()),
        );
        let page = String::from_utf8(net.read("page.html")).unwrap();
        for unwanted in ["<script", "http:", "https:", "src=", "href=", "url("] {
            assert!(!page.contains(unwanted), "{unwanted}");
        }
        assert!(page.contains("&lt;script&gt;alert(1)") && page.contains("What the terms mean"));
        let says_the_saving = page.contains("50% fewer fibers than co-propagation: 1 against 2");
        assert_eq!(says_the_saving, flags.is_empty());
    }
}

#[test]
fn the_report_overwrites_only_web_pages_and_takes_an_empty_network() {
    let net = one_link("");
    let demands = net.read("demands.csv");
    assert!(
        net.run("report --out demands.csv", 2)
            .1
            .contains("not a web page")
    );
    assert_eq!(net.read("demands.csv"), demands);
    net.run("report --out nowhere/page.html", 2);
    let net = Net::empty();
    net.write("network.toml", "name = 'new'");
    assert!(
        net.run("report --out page.html", 0)
            .0
            .contains("nothing to compare")
    );
}
