mod altered;
mod samples;

use altered::with_key;
use samples::{GNPY_NETWORK, SAMPLES};

use super::*;
use crate::formats::tests::{workbook_of, zipped};
use crate::testing::{self, parsed};

const OPTIONS: Options = Options {
    default_km: 100.0,
    join_km: 1.0,
    unit: None,
};

fn inputs(files: &[&[u8]]) -> Vec<Input> {
    let input = |bytes: &&[u8]| Input {
        file: "sample".into(),
        bytes: bytes.to_vec(),
    };
    files.iter().map(input).collect()
}

fn imported(files: &[&[u8]]) -> Imported {
    network(&inputs(files), OPTIONS).unwrap()
}

/// The remarks, or the errors.
fn told(files: &[&[u8]]) -> String {
    match network(&inputs(files), OPTIONS) {
        Ok(imported) => imported.remarks.join("\n"),
        Err(errors) => errors.iter().map(|it| format!("error: {it}\n")).collect(),
    }
}

#[track_caller]
fn assert_imported(bytes: impl AsRef<[u8]>, expected: &str, remark: &str) {
    let files = [bytes.as_ref()];
    assert_eq!(outline(&imported(&files)), expected);
    assert!(
        told(&files).contains(remark),
        "no {remark:?} in {}",
        told(&files)
    );
}

/// From the text that is written, as it reads back.
fn outline(imported: &Imported) -> String {
    let network = parsed(imported.network_text.as_ref().unwrap());
    let nodes: Vec<_> = network
        .nodes()
        .iter()
        .map(|node| node.name.clone())
        .collect();
    let links: Vec<_> = network
        .links()
        .iter()
        .map(|link| format!("{} {:.0}", link.name, link.length.0))
        .collect();
    let demand = |it: &crate::model::Demand| {
        format!(
            "{}>{} {}",
            nodes[it.source.index()],
            nodes[it.destination.index()],
            it.size.amount()
        )
    };
    format!(
        "{}; {}; {}",
        nodes.join(" "),
        links.join(", "),
        imported
            .demands
            .iter()
            .map(demand)
            .collect::<Vec<_>>()
            .join(", ")
    )
}

#[test]
fn each_format_is_told_from_its_content_and_read() {
    for (format, text, expected) in SAMPLES {
        assert!(
            imported(&[text.as_bytes()]).sources[0]
                .format
                .contains(format),
            "{format}"
        );
        assert_eq!(outline(&imported(&[text.as_bytes()])), expected, "{format}");
    }
}

#[test]
fn what_was_assumed_renamed_or_left_out_is_reported() {
    let remarks = imported(&[SAMPLES[2].1.as_bytes()]).remarks.join("\n");
    for word in ["renamed", "left out", "coordinates", "100 km"] {
        assert!(remarks.contains(word), "{word}: {remarks}");
    }
}

#[test]
fn wrapped_services_join_their_network_and_no_constraint_is_dropped_in_silence() {
    let request = |id, both| {
        format!(
            r#"{{"request-id": "{id}", "source": "trx A", "destination": "trx B", "bidirectional": {both},
                "path-constraints": {{"te-bandwidth": {{"path_bandwidth": 1e11}}}}}}"#
        )
    };
    let services = format!(
        r#"{{"gnpy-path-computation:services": {{"path-request": [{}, {}],
            "synchronization": [{{"svec": {{"request-id-number": ["1", "2"]}}}}]}}}}"#,
        request(1, true),
        request(2, false)
    );
    let imported = imported(&[services.as_bytes(), GNPY_NETWORK.as_bytes()]);
    assert_eq!(outline(&imported), "A B; A-B 80; A>B 100, B>A 100, A>B 100");
    assert!(
        imported
            .remarks
            .iter()
            .any(|remark| remark.contains("disjoint from demand 2")),
        "{:?}",
        imported.remarks
    );
}

#[test]
fn a_workbook_joins_its_amplifier_sites() {
    let workbook = workbook_of(&[
        ("Nodes", "City,Type\nA,ROADM\nM,Amp\nB,ROADM"),
        ("Links", "Node A,Node Z,Distance (km)\nA,M,30\nM,B,45"),
        (
            "Service",
            "route id,Source,Destination,path bandwidth\n0,A,B,200",
        ),
    ]);
    assert_eq!(outline(&imported(&[&workbook])), "A B; A-B 75; A>B 200");
    assert!(imported(&[&workbook]).remarks[0].contains("M (amp)"));
}

#[test]
fn a_workbook_loses_no_site_and_no_length() {
    let workbook = |nodes, links: &str| {
        workbook_of(&[
            ("Nodes", nodes),
            ("Links", &format!("Node A,Node Z,Distance (km)\n{links}")),
        ])
    };
    let typed = "City,Type\nA,ROADM\nM,ILA\nB,ROADM";
    assert_imported(
        workbook("City\nA\nM\nB", "A,M,1\nM,B,2\nB,A,3"),
        "A M B; A-M 1, M-B 2, B-A 3; ",
        "",
    );
    assert_imported(workbook(typed, "A,M,500\nM,B,"), "A B; A-B 580; ", "80 km");
    assert_imported(
        workbook(typed, "A,M,40\nM,B,40\nB,A,80"),
        "A B; A-B 80, B-A#2 80; ",
        "parallel",
    );
    let through_amplifier = workbook_of(&[
        ("Nodes", typed),
        ("Links", "node_a,node_z,km\nA,B,5\nA,M,70\nM,B,70"),
        (
            "Service",
            "route id,Source,Destination,routing: path,path bandwidth\n1,A,B,M,100",
        ),
    ]);
    assert_eq!(
        imported(&[&through_amplifier]).demands[0].rules().via.len(),
        1
    );
}

#[test]
fn edge_lists_are_read_as_they_are_kept() {
    for (text, expected, remark) in [
        ("3 2\n1 2 250\n2 3 250\n", "1 2 3; 1-2 250, 2-3 250; ", ""),
        ("Site A,Site Z\nX,Y\n", "X Y; X-Y 100; ", "100 km"),
        (
            "Site A,Site B\nSite B,Site C\n",
            "Site A Site B Site C; Site A-Site B 100, Site B-Site C 100; ",
            "",
        ),
        ("Von;Nach;km\nX;Y;60,2\n", "X Y; X-Y 60; ", ""),
        (
            "From,To,Route miles,Owner\nX,Y,100,us\n",
            "X Y; X-Y 161; ",
            "\"Owner\"",
        ),
        (
            "source,target,length,length_unit\nX,Y,8000,m\n",
            "X Y; X-Y 8; ",
            "",
        ),
        (
            "source,target,Capacity (Gb/s)\nX,Y,800\n",
            "X Y; X-Y 100; ",
            "Capacity",
        ),
        (
            "X Y 60,2\nY Z 30 # leased, old\n",
            "X Y Z; X-Y 60, Y-Z 30; ",
            "",
        ),
        (
            "X Y {'weight': 60, 'colour': 'red'}\n",
            "X Y; X-Y 60; ",
            "colour",
        ),
        (
            "Paris,Lyon,4\nPARIS,Lille,2\n",
            "Paris Lyon Lille; Paris-Lyon 4, Paris-Lille 2; ",
            "PARIS is Paris",
        ),
        ("0 1 5\n1 2 5\n2 0 5\n", "0 1 2; 0-1 5, 1-2 5, 2-0 5; ", ""),
    ] {
        assert_imported(text, expected, remark);
    }
    assert_imported(
        b"source,target,km\nZ\xfcrich,Y,5",
        "Zürich Y; Zürich-Y 5; ",
        "Windows-1252",
    );
    assert_imported(
        workbook_of(&[("Routes", "A End,Z End,km\nX,Y,60")]),
        "X Y; X-Y 60; ",
        "",
    );
}

#[test]
fn what_is_no_network_is_not_taken_for_one() {
    for (text, cause) in [
        ("0,900,400\n900,0,250\n400,250,0\n", "matrix"),
        (",X,Y,Z\nX,0,9,4\nY,9,0,2\nZ,4,2,0\n", "matrix"),
        ("Oslo,59.9,10.7\nMoss,59.4,10.6\n", "coordinate"),
        ("Anfang,Ziel\nX,Y\nY,Z\n", "title or a header"),
        (
            "1 7 8 50\n2 8 9 60\n3 9 7 70\n4 7 5 10\n5 5 8 20\n6 5 9 30\n",
            "may number the links",
        ),
        (
            "Dear planner, here is the map.\nYours\n",
            "does not name two nodes",
        ),
        ("<network><switch/></network>", "no known format"),
        (r#"{"nodes": 14}"#, "this JSON has no"),
    ] {
        let told = told(&[text.as_bytes()]);
        assert!(
            told.starts_with("error") && told.contains(cause),
            "{text}: {told}"
        );
    }
}

#[test]
fn graphs_keep_their_parallel_links_labels_and_distances() {
    let two = r#"node [ id 1 label "Z&uuml;rich" ] node [ id 2 label "B" ]"#;
    let edges = "edge [ source 1 target 2 length 80 ] edge [ source 2 target 1 length_m 140000 ]";
    assert_imported(
        format!("graph [ {two} {edges} ]"),
        "Zürich B; Zürich-B 80, B-Zürich#2 140; ",
        "parallel",
    );
    assert_imported(
        format!("graph [ multigraph 0 {two} {edges} ]"),
        "Zürich B; Zürich-B 140; ",
        "repeated",
    );
    let junction = "graph [ node [ id W lon 10 lat 0 ] node [ id J ] node [ id E lon 30 lat 0 ]
        edge [ source W target J ] edge [ source J target E ] ]";
    assert_imported(
        junction,
        "W J E; W-J 1112, J-E 1112; ",
        "amid its neighbours",
    );
    let drawn = r#"<graphml><key id="d" yfiles.type="nodegraphics"/><graph><node id="n0"><data key="d">
        <y:ShapeNode><y:NodeLabel>Oslo</y:NodeLabel></y:ShapeNode></data></node></graph></graphml>"#;
    assert_imported(drawn, "Oslo; ; ", "");
}

fn map_with(lines: &[&str]) -> String {
    let feature = |name: &str, kind: &str, at: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{"name": "{name}"}}, "geometry": {{"type": "{kind}", "coordinates": {at}}}}}"#
        )
    };
    let points = [
        feature("A", "Point", "[0, 0]"),
        feature("B", "Point", "[2, 0]"),
    ];
    let features: Vec<_> = points
        .into_iter()
        .chain(lines.iter().map(|at| feature("L", "LineString", at)))
        .collect();
    format!(
        r#"{{"type": "FeatureCollection", "features": [{}]}}"#,
        features.join(",")
    )
}

#[test]
fn a_line_s_end_is_joined_within_reach_or_reported() {
    assert_imported(
        map_with(&["[[0.001, 0], [2, 0]]"]),
        "A B; A-B 223; ",
        "the widest gap is 111 m",
    );
    assert_imported(
        map_with(&["[[0, 0], [1, 0]]", "[[2, 0], [1, 0]]"]),
        "A B; A-B 223; ",
        "are one link",
    );
    assert_imported(
        map_with(&["[[0, 0], [1.9, 0]]"]),
        "A B Junction 1; A-Junction 1 212; ",
        "11.1 km from B",
    );
    assert!(told(&[map_with(&["[[500000, 0], [2, 0]]"]).as_bytes()]).contains("not a longitude"));
    assert_imported(
        zipped(&[("doc.kml", SAMPLES[10].1.into())]),
        SAMPLES[10].2,
        "",
    );
}

#[test]
fn demands_come_from_a_file_of_their_own() {
    let links = b"A B 60\n";
    assert_eq!(
        outline(&imported(&[b"from,to,gbps\nB,A,400\n", links])),
        "A B; A-B 60; B>A 400"
    );
    assert_eq!(
        outline(&imported(&[links, b"Gb/s,A,B\nA,0,7\nB,0,0\n"])),
        "A B; A-B 60; A>B 7"
    );
    let by_place =
        br#"<network><node id="0" name="Node 0" xCoord="0"/><node id="1" name="Node 1" xCoord="0"/>
        <layer><demand ingressNodeId="1" egressNodeId="0" offeredTraffic="9"/></layer></network>"#;
    assert_eq!(outline(&imported(&[links, by_place])), "A B; A-B 60; B>A 9");
}

#[test]
fn later_demands_take_no_id_that_the_directory_has() {
    let network = testing::network("A-B", "");
    let existing = [testing::demand(&network, "A B 4 id=1")];
    let more = |bytes: &[u8]| more_demands(&inputs(&[bytes]), &network, &existing, OPTIONS);
    let request =
        br#"{"path-request": [{"request-id": "1", "source": "trx A", "destination": "trx B",
        "path-constraints": {"te-bandwidth": {"path_bandwidth": 1e11}}}]}"#;
    assert_eq!(&*more(request).unwrap().demands[0].id, "1-2");
    assert!(
        more(b"id,from,to,slots\n1,B,A,2\n").unwrap_err()[0]
            .cause
            .contains("is taken")
    );
    assert!(
        more(SAMPLES[2].1.as_bytes()).unwrap_err()[0]
            .cause
            .contains("no demands")
    );
}

#[test]
fn a_network_past_the_limits_is_refused() {
    let links: String = (0..=limits::LINKS)
        .map(|at| format!("n{},m{},5\n", at % 200, at / 200))
        .collect();
    assert!(told(&[links.as_bytes()]).contains("more links than the limit"));
    let deep = format!("graph [ {}", "a [ ".repeat(10_000));
    assert!(told(&[deep.as_bytes()]).contains("nests more than"));
}

#[test]
fn what_reads_back_otherwise_is_an_error() {
    let imported = imported(&[SAMPLES[0].1.as_bytes()]);
    let shorter = imported
        .network_text
        .as_ref()
        .unwrap()
        .replace("km = 111", "km = 11");
    assert!(imported.verify_network(shorter.as_bytes()).is_err());
    assert!(
        imported
            .verify_demands("x.csv", b"id,from,to,gbps\nD,A,B,30\n")
            .is_err()
    );
}

const EQUIPMENT: &str = r#"{"Fiber": [{"type_variety": "NZDF", "dispersion": 5e-6, "effective_area": 72e-12}, {"type_variety": "LOF"}],
  "SI": [{"sys_margins": 1.5}], "Roadm": [{"add_drop_osnr": 33}],
  "Transceiver": [{"type_variety": "T", "mode": [
    {"format": "200 Gbit/s", "baud_rate": 25e9, "OSNR": 20, "bit_rate": 100e9, "min_spacing": 40e9, "cost": 2}]}]}"#;

#[test]
fn an_equipment_library_brings_its_transceivers_fiber_and_margin() {
    let files = [GNPY_NETWORK.as_bytes(), EQUIPMENT.as_bytes()];
    let imported = imported(&files);
    let physics = &imported.network.physics;
    let figures = [
        physics.dispersion_ps_nm_km,
        physics.gamma_per_w_km,
        physics.system_margin_db,
    ];
    assert_eq!(
        (figures, physics.add_drop_osnr_db),
        ([5.0, 1.464, 1.5], Some(33.0))
    );
    let mode = physics.modulations.last().unwrap();
    assert_eq!((mode.slots_for(250.0), mode.cost(4).value()), (12, 2.0));
    assert!((mode.required_snr_db.unwrap() - 16.99).abs() < 0.001);
    assert!(told(&files).contains("has 100 Gb/s") && told(&files).contains("LOF"));
    for variant in with_key(EQUIPMENT, "zq")
        .iter()
        .filter(|it| !it.contains("1, \"type_variety\": \"LOF"))
    {
        assert!(
            told(&[files[0], variant.as_bytes()]).contains("zq"),
            "{variant}"
        );
    }
    let in_gigahertz = EQUIPMENT.replace("25e9", "25");
    assert!(told(&[files[0], in_gigahertz.as_bytes()]).contains("its figures cannot be used"));
    assert!(told(&[files[1]]).contains("none of these files holds a network"));
}

#[test]
fn shared_risk_groups_become_risks() {
    let link = |id, a, b| {
        format!("<link id='{id}' originNodeId='{a}' destinationNodeId='{b}' lengthInKm='5'/>")
    };
    let links = [
        link(10, 1, 2),
        link(11, 2, 1),
        link(12, 2, 3),
        link(13, 3, 1),
    ]
    .concat();
    let file = format!(
        "<network><node id='1' name='A'/><node id='2' name='B'/><node id='3' name='C'/><layer id='9'>{links}</layer>\
         <srg id='7' nodes='' links='11 12'/><srg id='8' nodes='3' links=''/><srg id='6' links='99'/></network>"
    );
    let imported = imported(&[file.as_bytes()]);
    let risks: Vec<_> = imported
        .network
        .links()
        .iter()
        .map(|link| link.risks.join(", "))
        .collect();
    assert_eq!(risks, ["SRG 7", "SRG 7, SRG 8", "SRG 8"]);
    assert!(
        imported
            .remarks
            .concat()
            .contains("without a link in this layer (1): SRG 6")
    );
}
