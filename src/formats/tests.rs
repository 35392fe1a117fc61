use std::io::{Cursor, Write};
use std::sync::Arc;

use proptest::prelude::*;

use super::decode::Text;
use super::export::{hops_csv, map};
use super::plan_json::{Entry, Listing};
use super::*;
use crate::model::{Demand, Mode, Network, Size, limits};
use crate::testing::{demand, network, parsed, planned, seeded};

const CLEAN: &str = "source,destination,slots\nZürich,Bern,8\nBern,7,1000\n";

fn swiss() -> Arc<Network> {
    network("Zürich-Bern Bern-7", "")
}

fn demands_in(file: &str, bytes: impl AsRef<[u8]>) -> Vec<Demand> {
    let read = demands::read(file, bytes.as_ref(), &swiss());
    assert!(!read.has_errors(), "{:#?}", read.diagnostics);
    read.rows.into_iter().map(|row| row.demand).collect()
}

fn told(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics
        .iter()
        .map(|diagnostic| format!("{diagnostic} | {}", diagnostic.remedy))
        .collect()
}

pub fn zipped(parts: &[(impl AsRef<str>, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive
            .start_file(name.as_ref(), zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// `4@Gb/s` is a number that is shown with that unit, `46082@date` a date, `#N/A` an error, and
/// `=B2` a formula without a value.
fn xlsx_cell(text: &str) -> String {
    match text.split_once('@') {
        Some((number, "Gb/s")) => format!(r#"<c s="1"><v>{number}</v></c>"#),
        Some((number, "date")) => format!(r#"<c s="2"><v>{number}</v></c>"#),
        _ if text == "#N/A" => r#"<c t="e"><v>#N/A</v></c>"#.into(),
        _ if text.starts_with('=') => format!("<c><f>{}</f></c>", &text[1..]),
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    }
}

/// A workbook, by sheet: rows parted by line ends, and cells by commas. A sheet whose name begins
/// with a point is hidden, and a row such as `merge A1:A2` merges cells.
pub fn workbook_of(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut parts = Vec::new();
    let mut put = |name: &str, text: String| parts.push((name.to_owned(), text));
    put(
        "xl/styles.xml",
        r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0&quot; Gb/s&quot;"/></numFmts>
           <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>"#.into(),
    );
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |id, kind, target: &str| {
        format!(r#"<Relationship Id="s{id}" Type="{kinds}/{kind}" Target="{target}"/>"#)
    };
    let (mut names, mut relations) = (String::new(), String::new());
    for (id, (name, table)) in sheets.iter().enumerate() {
        let state = if name.starts_with('.') {
            "hidden"
        } else {
            "visible"
        };
        names += &format!(r#"<sheet name="{name}" state="{state}" sheetId="{id}" r:id="s{id}"/>"#);
        relations += &relation(id, "worksheet", &format!("worksheets/{id}.xml"));
        let (mut rows, mut merged) = (String::new(), String::new());
        for row in table.lines() {
            match row.strip_prefix("merge ") {
                Some(area) => {
                    merged += &format!(r#"<mergeCells><mergeCell ref="{area}"/></mergeCells>"#)
                }
                None => {
                    rows += &format!(
                        "<row>{}</row>",
                        String::from_iter(row.split(',').map(xlsx_cell))
                    )
                }
            }
        }
        put(
            &format!("xl/worksheets/{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merged}</worksheet>"),
        );
    }
    put(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{kinds}"><sheets>{names}</sheets></workbook>"#),
    );
    put(
        "xl/_rels/workbook.xml.rels",
        format!("<Relationships>{relations}</Relationships>"),
    );
    put(
        "_rels/.rels",
        format!(
            "<Relationships>{}</Relationships>",
            relation(0, "officeDocument", "xl/workbook.xml")
        ),
    );
    zipped(&parts)
}

#[test]
fn tables_as_people_save_them_give_the_same_demands_and_ids() {
    let utf16 = |mark: &[u8], bytes: fn(u16) -> [u8; 2]| {
        [
            mark,
            &CLEAN.encode_utf16().flat_map(bytes).collect::<Vec<_>>(),
        ]
        .concat()
    };
    let saved: [Vec<u8>; 15] = [
        format!("\u{feff}{CLEAN}").into(),
        utf16(b"\xff\xfe", u16::to_le_bytes),
        utf16(b"\xfe\xff", u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(',', "\t").into(),
        "sep=|\nsource|destination|slots\nZürich|Bern|8\nBern|7|1000".into(),
        "From;To;FS\nZürich;Bern;8,0\nBern;7;1000\n".into(),
        "Orders, week 9\n\n# first\nSlots,owner,DST,Src\n8.0,x,Bern,Zürich\n,,,\n\"1,000\",y,7,Bern\n".into(),
        "source,target,slots\n ZU\u{308}RICH , bern ,8\nBern,7.0,1000\n".into(),
        ",Zürich,Bern,7\nZürich,-,8,0\nBern,,,1000\n7,0,0,0\n".into(),
        "slots,Bern,7,Total,Remarks\nZürich,8,,8,checked\nBern,,1000,1000,\nTotal,8,1000,1008,\n".into(),
        workbook_of(&[("Orders", CLEAN)]),
        workbook_of(&[("Read me", "Nothing here"), ("Orders", CLEAN)]),
    ];
    let clean = demands_in("clean.csv", CLEAN);
    assert_eq!(clean.len(), 2);
    for bytes in saved {
        assert_eq!(
            demands_in("saved.csv", &bytes),
            clean,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
    let toml = "[[demand]]\nsource='Zürich'\ndestination='Bern'\nslots=8\n[[demand]]\nsource='Bern'\ndestination=7\nslots=1_000";
    assert_eq!(demands_in("saved.toml", toml), clean);
}

#[test]
fn rates_are_read_under_any_of_their_headings() {
    let clean = demands_in("a.csv", "source,destination,gbps\nBern,7,400");
    for text in [
        "from,to,Gb/s\nBern,7,400",
        "from,to,slots\nBern,7,400G",
        "from,to,Traffic (Tb/s)\nBern,7,0.4",
    ] {
        assert_eq!(demands_in("a.csv", text), clean, "{text}");
    }
}

#[test]
fn an_id_from_content_is_a_stored_format() {
    assert_eq!(&*demands_in("a.csv", CLEAN)[0].id, "x4ynmdfqzb");
}

#[test]
fn all_faults_of_a_table_are_told_with_place_cause_and_remedy() {
    let text = "id,source,destination,slots\na,Bren,7,1\nb,Bern,bern,1\nc,Bern,7,0\nd,Bern,7,-1\ne,Bern,7,2.5\nf,Bern,7,1\nf,Bern,7,\n\
                f,Bern,7,2\n";
    let file = demands::read("x.csv", text.as_bytes(), &swiss());
    let expected = [
        "x.csv:2:3: unknown node \"Bren\" | did you mean \"Bern\"?",
        "x.csv:3:8: source and destination are the same node",
        "x.csv:4:10: the size 0 is zero",
        "x.csv:5:10: the size -1 is below zero",
        "x.csv:6:10: the size 2.5 is not a whole number",
        "x.csv:8:10: this demand has no size",
        "x.csv:9:1: duplicate id \"f\": it also stands at x.csv:7",
    ];
    assert_eq!(
        (file.rows.len(), file.diagnostics.len()),
        (0, expected.len()),
        "{:#?}",
        told(&file.diagnostics)
    );
    for (diagnostic, start) in told(&file.diagnostics).iter().zip(expected) {
        assert!(diagnostic.starts_with(start), "{diagnostic}");
    }
}

#[test]
fn all_faults_of_a_network_are_told() {
    let text = "[fiber]\nslot = 3\ncores = 5\n[[node]]\nname = 'Bern'\n[[node]]\nname = 'Basel'\n\
                [[link]]\na = 'Bern'\nb = 'Basle'\nkm = 1\n[[link]]\na = 'Bern'\nb = 'Basel'\n";
    let (network, diagnostics) = network_file::read("n.toml", &Text::new(text.into()));
    let expected = [
        "n.toml:2:1: unknown key \"slot\" | did you mean \"slots\"?",
        "n.toml:3:9: `cores` cannot be 5",
        "n.toml:10:5: the link Bern-Basle leads to an undeclared node, \"Basle\" | did you mean \"Basel\"?",
        "n.toml:12:1: the link Bern-Basel has no `km`",
    ];
    assert_eq!(
        (network, diagnostics.len()),
        (None, expected.len()),
        "{:#?}",
        told(&diagnostics)
    );
    for (diagnostic, start) in told(&diagnostics).iter().zip(expected) {
        assert!(diagnostic.starts_with(start), "{diagnostic}");
    }
}

#[test]
fn causes_that_cannot_be_seen_are_named() {
    let last_told = |file, bytes: &[u8]| {
        told(&demands::read(file, bytes, &swiss()).diagnostics)
            .pop()
            .unwrap()
    };
    assert!(
        last_told("x.toml", "[[demand]]\nslots =\u{a0}'8'".as_bytes()).contains("no-break space")
    );
    assert!(
        last_told("x.csv", b"from,to,slots\nZ\xa8\xb9rich,Bern,1").contains("read as Windows-1252")
    );
}

#[test]
fn input_past_the_limits_is_refused() {
    let nodes: String = (0..=limits::NODES)
        .map(|node| format!("[[node]]\nname = {node}\n"))
        .collect();
    for text in [&nodes, "[fiber]\nslots = 5000", "[assigner]\nroutes = 1e9"] {
        assert_eq!(
            network_file::read("n.toml", &Text::new(text.into())).0,
            None
        );
    }
    let rows =
        "source,destination,slots\n".to_owned() + &"7,Bern,1\n".repeat(limits::DEMANDS + 2000);
    assert!(
        demands::read("x.csv", rows.as_bytes(), &swiss()).diagnostics[0]
            .cause
            .contains("limit of 2,000,000")
    );
}

#[test]
fn the_annotated_sample_holds_the_defaults() {
    let (sample, bare) = (parsed(include_str!("../../config/network.toml")), swiss());
    assert_eq!(
        (&sample.fiber, sample.assigner, &sample.physics),
        (&bare.fiber, bare.assigner, &bare.physics)
    );
}

#[test]
fn the_own_file_keeps_what_people_wrote_in_it() {
    let network = swiss();
    let text = "# ours\n[[demand]]\nid = 'a' # first\nsource = 'Bern'\ndestination = 7\nslots = 1\n\n# keep me\n[[demand]]\n\
                id = 'b'\nsource = 'Bern'\ndestination = 7\nslots = 2\n";
    let added = demand(&network, "7 Zürich 400G id=c\"d via=Bern");
    let edit = demands::own_file::FileEdit {
        removed: [1].into(),
        added: std::slice::from_ref(&added),
        ..Default::default()
    };
    let edited = edit.applied_to(text, &network).unwrap();
    assert!(
        ["# ours", "# first", "# keep me"]
            .iter()
            .all(|comment| edited.contains(comment)),
        "{edited}"
    );
    assert_eq!(
        demands_in("console.toml", &edited),
        [demands_in("console.toml", text)[0].clone(), added]
    );
}

#[test]
fn names_stay_text_in_spreadsheets_and_drawings() {
    let network = parsed(
        "[[node]]\nname = '=SUM(1)'\n[[node]]\nname = \"<b>&\\u001b\"\n[[link]]\na = '=SUM(1)'\nb = \"<b>&\\u001b\"\nkm = 1",
    );
    let demands = [Demand::new(
        "@id",
        network.links()[0].a,
        network.links()[0].b,
        Size::Slots(1),
    )];
    let plan = planned(&network, &demands, Mode::Counter);
    let entry = Entry {
        demand: &demands[0],
        light: plan.lights[0].as_ref(),
        blocked: None,
        withdrawn: false,
        released: false,
    };
    let table = hops_csv(&Listing {
        spectrum: &plan.spectrum,
        entries: vec![entry],
    });
    assert!(
        table.contains("\n'@id,working,lit,'=SUM(1),<b>&\u{fffd},"),
        "{table}"
    );
    let svg = map::plan(&plan.spectrum).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| {
        node.text()
            .is_some_and(|text| text.trim() == "<b>&\u{fffd}")
    }));
}

/// Places in a file, how many bytes go there, and what comes instead.
pub type Damage = Vec<(prop::sample::Index, usize, Vec<u8>)>;

pub fn damage() -> impl Strategy<Value = Damage> {
    let pieces = vec![
        "0",
        "-1",
        "1e999",
        "99999999999999999999",
        "\n",
        "[",
        "\"",
        ",",
        "é",
        "nan",
        "<",
        ")",
        "#",
        "{",
        " ",
    ];
    let piece = prop::sample::select(pieces).prop_map(|text| text.as_bytes().to_vec());
    let insert = prop_oneof![prop::collection::vec(any::<u8>(), 0..4), piece];
    prop::collection::vec((any::<prop::sample::Index>(), 0..12usize, insert), 1..5)
}

pub fn damaged(mut bytes: Vec<u8>, damage: Damage) -> Vec<u8> {
    for (at, length, insert) in damage {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..(at + length).min(bytes.len()), insert);
    }
    bytes
}

fn samples() -> Vec<Vec<u8>> {
    let own = [
        include_str!("../../config/network.toml"),
        "id,from,to,gbps,protect,via,route,first_slot,cores\na,Zürich,7,400,node,Bern,Zürich>Bern>7,3,f1c1>f1c2\n",
        "[[demand]]\nsource = 'Bern'\ndestination = 7\nslots = 2\nroute = ['Bern', 7]\nfirst_slot = 1\ncores = [[1, 2]]\n",
        "Traffic (x100 Gb/s)\nTo \\ From,Bern,7\nBern,0,3\n7,2,0\n",
        "Side A;Side Z;Rate;Unit\nBern;7;2,5;Gb/s\n",
    ];
    let texts = own.into_iter().map(|text| text.as_bytes().to_vec());
    texts.chain([workbook_of(&[("Orders", CLEAN)])]).collect()
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_bytes_make_a_reader_panic(sample in prop::sample::select(samples()), damage in damage()) {
        let bytes = damaged(sample, damage);
        for name in ["x.csv", "x.toml", "x.xlsx"] {
            let file = demands::read(name, &bytes, &swiss());
            prop_assert!(file.rows.is_empty() || !file.has_errors());
        }
        if let Ok(text) = Text::decode(&bytes) {
            let (network, diagnostics) = network_file::read("n.toml", &text);
            prop_assert_eq!(network.is_none(), diagnostics.iter().any(Diagnostic::is_error));
        }
    }
}
