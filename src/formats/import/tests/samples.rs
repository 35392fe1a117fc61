//! One small file of each format, with what it must give.

pub const GNPY_NETWORK: &str = r#"{"elements": [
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
pub const SAMPLES: [(&str, &str, &str); 12] = [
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
