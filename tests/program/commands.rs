use std::process::Stdio;

use serde_json::json;

use crate::support::{Net, places, repository};

#[test]
fn init_overwrites_nothing_and_its_traffic_is_what_generate_writes() {
    for (name, traffic) in [
        ("nsfnet", "1000 --mean-slots 20"),
        ("cost239", "1000 --mean-slots 20"),
        ("n6s8", "200 --mean-slots 8 --min-slots 1"),
    ] {
        let net = Net::empty();
        net.run(&format!("init . --from {name}"), 0);
        assert_eq!(
            net.run(&format!("generate --count {traffic}"), 0)
                .0
                .as_bytes(),
            net.read("demands/base.csv")
        );
        net.write("network.toml", "ours");
        net.run("init .", 2);
        assert_eq!(net.read("network.toml"), b"ours");
    }
    let expected = json!({ "nodes": 14, "links": 21, "km": 22700.0, "demands": 1000 });
    assert_eq!(Net::copy_of("networks/nsfnet").json("check", 0), expected);
}

#[test]
fn commands_that_only_report_store_nothing() {
    let net = Net::copy_of("networks/n6s8");
    for command in [
        "check",
        "status",
        "history",
        "plan",
        "compare",
        "optimize --iterations 100",
        "add . N1 N2 3 --dry-run",
    ] {
        assert!(net.json(command, 0).is_object() && !net.run(command, 0).0.is_empty());
        assert!(
            !net.path("plan.db").exists() && !net.path("demands/console.toml").exists(),
            "{command}"
        );
    }
}

#[test]
fn the_exit_status_tells_done_from_blocked_from_bad() {
    let net = Net::small();
    assert_eq!(
        net.json("add . N1 N2 400G --id fine", 0)["lightpaths"][0]["modulation"],
        "16QAM"
    );
    assert!(
        net.json("add . N1 N2 51 --id wide", 1)["blocked"][0]["reason"]
            .as_str()
            .unwrap()
            .starts_with("wider than the band")
    );
    ["status", "apply", "plan", "compare"]
        .into_iter()
        .for_each(|command| _ = net.run(command, 1));
    for (command, cause) in [
        ("add . N1 N9 3", "unknown node \"N9\""),
        ("add . N1 N2 -3", "below zero"),
        ("release . fine wde", "did you mean \"wide\""),
        ("compare --cut N1-N6", "unknown link"),
        ("compare --add N1,N2", "SOURCE,DESTINATION,SIZE"),
        ("plan --routes 0", "from 1 to 64"),
        ("simulate --erlangs 1 --requests 10", "max_fibers"),
        ("status nowhere", "contraflow init"),
        ("staus", "did you mean \"status\""),
    ] {
        let (out, errors) = net.run(command, 2);
        assert!(
            out.is_empty() && errors.contains(cause),
            "{command}: {errors}"
        );
    }
    net.run("release . wide", 0);
    assert_eq!(net.json("status", 0)["lightpaths"][0]["id"], "fine");
}

#[test]
fn a_broken_file_is_shown_with_its_line_while_the_others_are_applied() {
    let net = Net::small();
    net.write("demands/good.csv", "from,to,slots\nN1,N2,3\n");
    net.write(
        "demands/bad.csv",
        "from,to,slots\nN1,N2,3\nN1,\x1b[2JN2,3\n",
    );
    net.write("demands/notes.txt", "");
    let (_, errors) = net.run("apply", 2);
    assert!(
        errors.contains("demands/bad.csv:3:4: unknown node")
            && errors.contains("3 | N1,")
            && !errors.contains('\x1b'),
        "{errors}"
    );
    assert!(
        errors.contains("warning: demands/notes.txt: this is not read"),
        "{errors}"
    );
    assert_eq!(places(&net.json("status", 0)).len(), 1);
}

#[test]
fn exported_demands_rebuild_the_very_same_plan() {
    let net = Net::copy_of("networks/n6s8");
    net.write(
        "demands/rules.csv",
        "id,from,to,gbps,protect,via\np,N1,N6,300,node,\nv,N1,N5,100,,N3\n",
    );
    net.run("release . d3 d8", 0);
    net.run("optimize --iterations 3000 --apply", 0);
    let copy = Net::small();
    copy.write("demands.csv", net.run("export --format demands", 0).0);
    copy.run("apply", 0);
    assert_eq!(copy.places(), net.places());
    let hops: usize = net
        .places()
        .iter()
        .map(|place| place[3].as_array().unwrap().len())
        .sum();
    assert_eq!(
        net.run("export --format csv", 0).0.lines().count(),
        1 + hops
    );
    assert!(roxmltree::Document::parse(&net.run("export --format svg", 0).0).is_ok());
}

#[test]
fn compare_leaves_out_the_released_and_tells_what_a_cut_darkens() {
    let net = Net::small();
    net.write(
        "demands.csv",
        "id,from,to,slots\na,N1,N2,4\nb,N2,N1,8\nc,N4,N6,9\n",
    );
    net.run("release . c", 0);
    let designs = net.json("compare", 0)["designs"].take();
    assert_eq!(
        ["counter", "co", "co-symmetric"].map(|mode| designs[mode]["fibers"].clone()),
        [1, 2, 2]
    );
    let cut = net.json("compare --cut N2-N1 --scale 2 --add N5,N6,1", 0);
    assert_eq!(
        (&cut["cut"]["needs_fibers"], &cut["designs"]["co"]["slots"]),
        (&json!(["a", "b"]), &json!(25))
    );
}

#[test]
fn the_other_design_can_be_given_the_same_effort() {
    let net = Net::copy_of("networks/n6s8");
    let (optimized, plain) = (
        net.json("optimize --mode co --iterations 2000", 0),
        net.json("plan --mode co", 0),
    );
    assert_eq!(
        (&optimized["mode"], &optimized["before"]),
        (&plain["mode"], &plain["totals"])
    );
    assert_ne!(optimized["totals"], plain["totals"]);
    net.run("optimize --mode co --apply", 2);
}

#[test]
fn a_study_writes_its_table_and_charts() {
    let net = Net::small();
    let study = net.json(
        "study --sweep asymmetry --count 30 --shuffles 2 --samples 2 --out results",
        0,
    );
    assert_eq!(study["points"].as_array().unwrap().len(), 6 * 3 * 2);
    assert_eq!(
        String::from_utf8(net.read("results/asymmetry.csv"))
            .unwrap()
            .lines()
            .count(),
        1 + 6 * 3 * 2
    );
    for chart in ["fibers", "crosstalk", "cores"] {
        let text = String::from_utf8(net.read(&format!("results/asymmetry-{chart}.svg"))).unwrap();
        assert!(roxmltree::Document::parse(&text).is_ok() && text.contains("n6s8"));
    }
}

#[test]
fn both_designs_meet_the_same_simulated_requests() {
    let blocked = |mode| {
        Net::small().json(
            &format!(
                "simulate --erlangs 300 --requests 20000 --slots 5-9 --fibers 2 --mode {mode}"
            ),
            0,
        )
    };
    let [counter, again, co] = ["counter", "counter", "co"].map(blocked);
    assert!(counter == again && counter != co && counter["blocking"].as_f64() > Some(0.0));
}

#[test]
fn an_import_opens_as_it_is() {
    let net = Net::empty();
    net.write("lines.txt", "A B 80\nB C 90.5\n");
    net.run("import lines.txt --to made", 0);
    assert_eq!(
        net.json("check made", 0),
        json!({ "nodes": 3, "links": 2, "km": 170.5, "demands": 0 })
    );
    assert!(
        net.run("import lines.txt --to made", 2)
            .1
            .contains("nothing is overwritten")
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut command = Net::empty().command("plan --json");
    let mut child = command
        .current_dir(repository().join("networks/nsfnet"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn completions_know_the_commands() {
    assert!(["bash", "zsh", "fish"].iter().all(|shell| {
        Net::empty()
            .run(&format!("completions {shell}"), 0)
            .0
            .contains("max-moves")
    }));
}

#[test]
fn an_operators_day_has_its_json() {
    let net = Net::empty();
    net.run("init . --from n6s8 --empty", 0);
    let added = net.json(
        "add . N1 N2 4 --id a --both-ways --protect link --note T-7",
        0,
    );
    assert_eq!(added["lightpaths"].as_array().unwrap().len(), 4);
    assert_eq!(
        net.json("edit . a --size 6 --protect none", 0)["lightpaths"][0]["slots"],
        6
    );
    let before = net.places();
    let drained = net.json("drain . N1-N2", 0);
    assert_eq!(
        (&drained["moves"][0]["id"], &drained["drained"][0]),
        (&"a".into(), &"N1-N2".into())
    );
    assert_eq!(drained["cannot_move"][0]["survives"], true);
    let steps = net.json("orders --since 3", 0)["steps"].clone();
    assert_eq!(
        [&steps[0]["action"], &steps[1]["action"]],
        ["light", "darken"]
    );
    assert!(
        net.run("orders --since 0 --format csv", 0)
            .0
            .contains(",lay,")
    );
    assert!(net.run("orders --since 9", 2).1.contains("no change 9"));
    net.run("restore . N1-N2", 0);
    assert_eq!(net.places(), before);
    for cut in net.json("cuts", 0)["cuts"].as_array().unwrap() {
        let output = net
            .command(&format!(
                "compare --json --cut {}",
                cut["name"].as_str().unwrap()
            ))
            .output()
            .unwrap();
        let listed: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        for fate in ["survives", "restorable", "needs_fibers", "lost"] {
            assert_eq!(cut[fate], listed["cut"][fate].as_array().unwrap().len());
        }
    }
    assert!(net.json("capacity . N1 N2 10", 0)["count"].as_u64() > Some(20));
    assert!(net.json("forecast --scale 100", 0)["fibers"][0]["scale"].as_f64() > Some(1.0));
}
