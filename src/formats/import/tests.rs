use super::*;
use crate::formats::tests::workbook_of;
use crate::testing::parsed;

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
pub const SAMPLES: [(&str, &str, &str); 9] = [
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
];

fn imported(files: &[&[u8]]) -> Imported {
    let drafts: Vec<_> = files
        .iter()
        .map(|bytes| read("sample", bytes).unwrap())
        .collect();
    assemble(
        &drafts,
        Options {
            default_km: 100.0,
            unit: None,
        },
    )
    .unwrap()
}

/// From the text that is written, as it reads back.
fn outline(imported: &Imported) -> String {
    let network = parsed(&imported.network_text);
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
            read("sample", text.as_bytes())
                .unwrap()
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
    let book = workbook_of(&[
        ("Nodes", "City,Type\nA,ROADM\nM,Amp\nB,ROADM"),
        ("Links", "Node A,Node Z,Distance (km)\nA,M,30\nM,B,45"),
        (
            "Service",
            "route id,Source,Destination,path bandwidth\n0,A,B,200",
        ),
    ]);
    assert_eq!(outline(&imported(&[&book])), "A B; A-B 75; A>B 200");
    assert!(imported(&[&book]).remarks[0].contains("M is no ROADM"));
}
