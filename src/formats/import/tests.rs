use proptest::prelude::*;

use super::*;
use crate::formats::tests::{damage, damaged, workbook_of, zipped};
use crate::testing::{self, parsed, seeded};

const GNPY_NETWORK: &str = r#"{"elements": [
  {"uid": "trx A", "type": "Transceiver"}, {"uid": "trx B", "type": "Transceiver"},
  {"uid": "roadm A", "type": "Roadm"}, {"uid": "roadm B", "type": "Roadm"}, {"uid": "amp", "type": "Edfa"},
  {"uid": "f1", "type": "Fiber", "params": {"length": 60, "length_units": "km"}},
  {"uid": "f2", "type": "Fiber", "params": {"length": 20000, "length_units": "m"}},
  {"uid": "back", "type": "Fiber", "params": {"length": 75, "length_units": "km"}}],
 "connections": [
  {"from_node": "trx A", "to_node": "roadm A"}, {"from_node": "roadm B", "to_node": "trx B"},
  {"from_node": "roadm A", "to_node": "f1"}, {"from_node": "f1", "to_node": "amp"}, {"from_node": "amp", "to_node": "f2"},
  {"from_node": "f2", "to_node": "roadm B"}, {"from_node": "roadm B", "to_node": "back"},
  {"from_node": "back", "to_node": "roadm A"}]}"#;

/// The format, a file, and what it holds: nodes; links with km; demands with Gb/s.
const SAMPLES: [(&str, &str, &str); 12] = [
    (
        "SNDlib native",
        "?SNDlib native format; type: network; version: 1.0\nNODES (\n A ( 0 0 )\n B ( 1 0 )\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( 40 1 )\n)\n\
         DEMANDS (\n D ( A B ) 1 30.0 UNLIMITED\n)\n",
        "A B; A-B 111; A>B 30, B>A 30",
    ),
    (
        "SNDlib XML",
        r#"<network><meta><unit>MBITPERSEC</unit></meta><networkStructure><nodes coordinatesType="pixel">
           <node id="A"><coordinates><x>1</x><y>2</y></coordinates></node><node id="B"><coordinates><x>9</x><y>2</y></coordinates></node>
           </nodes><links><link id="L"><source>A</source><target>B</target></link></links></networkStructure><demands>
           <demand id="1"><source>A</source><target>B</target><demandValue>500</demandValue></demand>
           <demand id="2"><source>B</source><target>A</target><demandValue>2000</demandValue></demand></demands></network>"#,
        "A B; A-B 100; A>B 0.5, B>A 2",
    ),
    (
        "GML",
        "graph [\n node [ id 0 label \"X\" Longitude 0 Latitude 0 ]\n node [ id 1 label \"X\" Longitude 0 Latitude 2 ]\n\
         node [ id 2 label \"Y\" ]\n edge [ source 0 target 1 ]\n edge [ source 0 target 1 ]\n edge [ source 1 target 1 ]\n\
         edge [ source 1 target 2 ]\n]\n",
        "X X 2 Y; X-X 2 222, X-X 2#2 222, X 2-Y 100; ",
    ),
    (
        "GraphML",
        r#"<graphml><key id="d0" for="node" attr.name="label"/><key id="d1" for="edge" attr.name="length"/>
           <graph edgedefault="undirected"><node id="0"><data key="d0">A</data></node><node id="1"><data key="d0">B</data></node>
           <edge source="0" target="1"><data key="d1">42</data></edge></graph></graphml>"#,
        "A B; A-B 42; ",
    ),
    ("GNPy JSON", GNPY_NETWORK, "A B; A-B 80; "),
    (
        "Net2Plan",
        r#"<network name="n"><node id="2" name="A" xCoord="0" yCoord="0"/><node id="3" name="B" xCoord="1" yCoord="1"/>
           <layer name="IP"><link originNodeId="2" destinationNodeId="3" lengthInKm="1"/></layer>
           <layer isDefaultLayer="true" demandTrafficUnitsName="Tbps"><link originNodeId="2" destinationNodeId="3" lengthInKm="50"/>
           <link originNodeId="3" destinationNodeId="2" lengthInKm="55"/>
           <demand ingressNodeId="2" egressNodeId="3" offeredTraffic="0.4"/></layer></network>"#,
        "A B; A-B 55; A>B 400",
    ),
    (
        "node-link JSON",
        r#"{"directed": false, "graph": {"demands": {"0": {"1": 10}}}, "nodes": [{"id": 0.0, "name": "A"}, {"id": 1, "name": "B"}],
            "edges": [{"source": 0, "target": 1, "dist": 12.4}]}"#,
        "A B; A-B 12; A>B 10, B>A 10",
    ),
    (
        "Flex Net Sim JSON",
        r#"{"name": "n", "nodes": [{"id": 0}, {"id": 1}], "links": [{"id": 0, "src": 0, "dst": 1, "length": 7, "slots": 80},
            {"id": 1, "src": 1, "dst": 0, "length": 7, "slots": 80}]}"#,
        "0 1; 0-1 7; ",
    ),
    (
        "edge list",
        "# a line\nsource,target,km\nA,B,5\nB,C,6\n",
        "A B C; A-B 5, B-C 6; ",
    ),
    (
        "GeoJSON",
        r#"{"type": "FeatureCollection", "features": [
            {"type": "Feature", "properties": {"name": "A"}, "geometry": {"type": "Point", "coordinates": [0, 0]}},
            {"type": "Feature", "properties": {"name": "B"}, "geometry": {"type": "Point", "coordinates": [1, 1]}},
            {"type": "Feature", "properties": {},
             "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 0], [1, 1]]}}]}"#,
        "A B; A-B 222; ",
    ),
    (
        "KML",
        r#"<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
           <Placemark><name>A</name><Point><coordinates>0,0,0</coordinates></Point></Placemark>
           <Placemark><ExtendedData><Data name="Name"><value>B</value></Data></ExtendedData>
           <Point><coordinates>1, 1</coordinates></Point></Placemark></Folder>
           <Placemark><LineString><coordinates>0,0 1,0 1,1</coordinates></LineString></Placemark>
           </Document></kml>"#,
        "A B; A-B 222; ",
    ),
    (
        "Open Fibre",
        r#"{"networks": [{"nodes": [{"id": "1", "name": "A"}, {"id": "2", "name": "B"}], "spans": [
            {"start": "1", "end": "2", "route": {"type": "LineString", "coordinates": [[0, 0], [1, 0]]}},
            {"start": "2", "end": "1", "fibreLength": 150}]}]}"#,
        "A B; A-B 111, B-A#2 150; ",
    ),
];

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

/// The sample with one more key, at each place where its format allows one.
fn with_key(text: &str, key: &str) -> Vec<String> {
    let insert = |marks: &[&str], addition: String| -> Vec<String> {
        let places = marks
            .iter()
            .flat_map(|mark| text.match_indices(mark).map(|(at, _)| at + mark.len()));
        places
            .map(|at| format!("{}{addition}{}", &text[..at], &text[at..]))
            .collect()
    };
    match text.chars().next() {
        Some('{') => insert(&["{"], format!("\"{key}\": 1, "))
            .into_iter()
            .map(|text: String| text.replace("1, }", "1}"))
            .collect(),
        Some('<') => insert(
            &[
                "<network ",
                "<graphml",
                "<node ",
                "<link ",
                "<edge",
                "<demand ",
                "<Placemark",
                "<Point",
            ],
            format!(" {key}=\"1\" "),
        ),
        Some('g') => insert(&["["], format!(" {key} 1 ")),
        Some('?') => vec![
            format!("{text}{key} (\n x = 1\n)\n"),
            format!("{text}META (\n {key} = 1\n)\n"),
        ],
        _ => vec![text.replace("km\n", &format!("km,{key}\n"))],
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn an_added_key_is_always_reported(key in "zq[a-z]{1,8}") {
        for (format, text, _) in SAMPLES {
            let variants = with_key(text, &key);
            prop_assert!(!variants.is_empty(), "{}", format);
            for variant in variants {
                let told = told(&[variant.as_bytes()]);
                // A layer that is left out is reported as a whole.
                let is_in_other_layer = variant.contains(&format!("<layer name=\"IP\"><link  {key}"));
                let expected = if is_in_other_layer { "other than the default one (1): IP" } else { &key };
                prop_assert!(told.contains(expected), "{}\n{}", variant, told);
            }
        }
        let (nodes, links) = (format!("City,{key}n\nA,1\nB,1"), format!("Node A,Node Z,{key}l\nA,B,1"));
        let service = format!("route id,Source,Destination,{key}s\n1,A,B,1");
        let told = told(&[&workbook_of(&[("Nodes", &nodes), ("Links", &links), ("Service", &service), (&format!("{key}x"), "1")])]);
        for ending in ["n", "l", "s", "x"] {
            prop_assert!(told.contains(&(key.clone() + ending)), "{}", told);
        }
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_file_is_refused_or_reads_back(
        sample in prop::sample::select(Vec::from_iter(SAMPLES.map(|it| it.1).into_iter().chain(["3 2\n1 2 {'weight': 5}\n2 3 6 km\n"]))),
        damage in damage(),
    ) {
        if let Ok(imported) = network(&inputs(&[&damaged(sample.into(), damage)]), OPTIONS) {
            prop_assert_eq!(imported.verify_network(imported.network_text.as_ref().unwrap().as_bytes()), Ok(()));
            let table = demands::write::csv(&imported.network, &imported.demands);
            prop_assert_eq!(imported.verify_demands("x.csv", table.as_bytes()), Ok(()));
        }
    }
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
