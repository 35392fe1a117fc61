//! The rules of what can be built, through the commands and the stored plan.

use crate::support::{Net, places};

fn edit_network(net: &Net, from: &str, to: &str) {
    let text = String::from_utf8(net.read("network.toml")).unwrap();
    assert!(text.contains(from), "no {from}");
    net.write("network.toml", text.replace(from, to));
}

#[test]
fn the_backbone_is_stored_exported_and_lit_again_as_it_was() {
    let net = Net::empty();
    net.run("init . --from backbone", 0);
    let plan = net.json("apply", 0);
    let paths = plan["lightpaths"].as_array().unwrap();
    assert!(
        paths
            .iter()
            .all(|it| it["gsnr_margin_db"].as_f64() >= Some(0.0) && it["transceiver"].is_string())
    );
    assert!(
        paths.iter().any(|it| it["segment"] == 2) && paths.iter().any(|it| it["carriers"] == 3)
    );
    assert_eq!(net.places(), places(&plan));

    let copy = Net::empty();
    copy.write("network.toml", net.run("export --format network", 0).0);
    copy.write("demands.csv", net.run("export --format demands", 0).0);
    copy.run("apply", 0);
    assert_eq!(copy.places(), places(&plan));
    // The pins' formats follow their names into a network that lists them in another order.
    let first = "[[transceiver]]\nname = \"100G\"";
    let new = "[[transceiver]]\nname = \"new\"\ngbps = 1\nslots = 9\nrequired_snr_db = 30\n";
    edit_network(&copy, first, &format!("{new}{first}"));
    copy.run("apply", 0);
    assert_eq!(copy.places(), places(&plan));
}

#[test]
fn a_new_rule_that_lit_light_breaks_is_refused_until_it_is_rerouted() {
    let edits = [
        ("\"><><><>\", ", "", "fixed the other way"),
        (
            "[physics]",
            "[assigner]\ncore_change = false\n[physics]",
            "changes core",
        ),
        ("system_margin_db = 2", "system_margin_db = 2.3", "GSNR"),
        ("[physics]", "[physics]\ncoupling_per_km = 1e-4", "GSNR"),
        ("lat = 40.1\nregenerate = true", "lat = 40.1", "regenerated"),
        (
            "km = 2800",
            "km = 2800\nrisks = \"I-5 duct\"\n[[link]]\na = 'Seattle'\nb = 'Boulder'\nkm = 1700",
            "shares a risk",
        ),
    ];
    for (from, to, cause) in edits {
        let net = Net::copy_of("networks/backbone");
        let before = places(&net.json("apply", 0));
        edit_network(&net, from, to);
        let refusal = net.run("apply", 2).1;
        let words = refusal.split_whitespace().filter(|word| *word != "│");
        assert!(Vec::from_iter(words).join(" ").contains(cause), "{refusal}");
        net.run("apply --reroute", 0);
        assert_ne!(net.places(), before);
    }
}

#[test]
fn a_node_or_a_risk_can_be_cut() {
    let net = Net::copy_of("networks/backbone");
    let count = |name: &str, fate: &str| {
        let mut command = net.command("compare --json --cut");
        let json: serde_json::Value =
            serde_json::from_slice(&command.arg(name).output().unwrap().stdout).unwrap();
        json["cut"][fate].as_array().unwrap().len()
    };
    let table = String::from_utf8(net.read("demands/base.csv")).unwrap();
    assert_eq!(count("Lincoln", "lost"), table.matches("Lincoln").count());
    assert!(count("i-5 duct", "restorable") > count("Seattle-Palo Alto", "restorable"));
    assert!(
        net.run("compare --cut duct", 2)
            .1
            .contains("link, node or risk")
    );
}

#[test]
fn simulate_and_exact_say_which_rules_they_leave_out() {
    let net = Net::copy_of("networks/backbone");
    let simulate = "simulate --fibers 1 --erlangs 10 --requests 100";
    assert!(net.run(simulate, 0).1.contains("--gbps"));
    assert_eq!(net.run(&format!("{simulate} --gbps 100,400"), 0).1, "");
    assert!(net.run("exact", 2).1.contains("[[transceiver]]"));
}
