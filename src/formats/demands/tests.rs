use proptest::prelude::*;

use super::*;
use crate::formats::tests::{damage, damaged, workbook_of, zipped};
use crate::testing::{network, seeded};

/// The demands, as `A>B 400G`, and all that is told.
fn outcome(file: &str, bytes: impl AsRef<[u8]>) -> (String, String) {
    let network = network("A-B B-C A-C", "");
    let read = read(file, bytes.as_ref(), &network);
    let demand = |row: &Row| {
        let [from, to] =
            [row.demand.source, row.demand.destination].map(|node| network.node_name(node));
        let protected = if row.demand.rules().protect.is_some() {
            " protected"
        } else {
            ""
        };
        let note = row
            .demand
            .note
            .as_deref()
            .map_or(String::new(), |note| format!(" ({note})"));
        format!("{from}>{to} {}{protected}{note}", row.demand.size.short())
    };
    let told = read
        .diagnostics
        .iter()
        .map(|it| format!("{it}\n"))
        .collect();
    (
        Vec::from_iter(read.rows.iter().map(demand)).join(", "),
        told,
    )
}

/// Nothing may be told where `told` is empty.
#[track_caller]
fn assert_read(bytes: impl AsRef<[u8]>, demands: &str, told: &str) {
    let outcome = outcome("x.csv", &bytes);
    let is_told = if told.is_empty() {
        outcome.1.is_empty()
    } else {
        outcome.1.contains(told)
    };
    assert!(
        outcome.0 == demands && is_told,
        "expected {demands:?} and {told:?}, found {outcome:?}"
    );
}

fn ods(rows: &str) -> Vec<u8> {
    let content =
        format!(r#"<document><table:table table:name="S">{rows}</table:table></document>"#);
    zipped(&[("content.xml", content)])
}

fn ods_row(cells: &str) -> String {
    let cell = |text: &str| match text
        .split_once(' ')
        .filter(|(number, _)| number.parse::<f64>().is_ok())
    {
        Some((number, _)) => format!(
            r#"<table-cell office:value-type="float" office:value="{number}"><p>{text}</p></table-cell>"#
        ),
        None => format!("<table-cell><p>{text}</p></table-cell>"),
    };
    format!(
        "<table-row>{}</table-row>",
        String::from_iter(cells.split(',').map(cell))
    )
}

#[test]
fn a_heading_a_title_or_a_column_gives_the_unit() {
    for (text, demands) in [
        ("from,to,Traffic (x100 Gb/s)\nA,B,4", "A>B 400G"),
        ("from,to,Slots (50 GHz)\nA,B,2", "A>B 8"),
        ("from,to,Width (GHz)\nA,B,75", "A>B 6"),
        ("from,to,Rate (kbps)\nA,B,4000000000", "A>B 4000G"),
        ("from,to,rate_bps\nA,B,1e11", "A>B 100G"),
        ("Orders in Gbit/sec\nfrom,to,size\nA,B,100", "A>B 100G"),
        (
            "from,to,size,unit\nA,B,1.2,Tb/s\nA,C,8,slots",
            "A>B 1200G, A>C 8",
        ),
        ("Side A,Side Z,Rate\nA,B,100G", "A>B 100G"),
        ("400 Gb/s rollout (in slots)\n,A,B\nA,0,4", "A>B 4"),
        ("Unit:,Mb/s\n,A,B\nA,0,500", "A>B 0.5G"),
    ] {
        assert_read(text, demands, "");
    }
}

#[test]
fn a_size_in_doubt_is_an_error_that_names_the_cause() {
    for (text, cause) in [
        (
            "from,to,Traffic (100 Gb/s)\nA,B,4",
            "may mean units of 100 Gb/s",
        ),
        ("from,to,Slots (Gb/s)\nA,B,4", "names both slots and Gb/s"),
        ("from,to,Volume (GB/s)\nA,B,4", "given in bytes"),
        ("from,to,Traffic\nA,B,4", "names none"),
        (
            "from,to,slots,unit\nA,B,4,Gb/s",
            "says Gb/s, but the heading \"slots\" says slots",
        ),
        ("In Mb/s\nGb/s,A,B\nA,0,4", "says Gb/s, but the title"),
        (
            "from\tto\tgbps\nA\tB\t1.200\nA\tC\t2.400,5",
            "x.csv:2:5: \"1.200\" is ambiguous",
        ),
        ("km,A,B\nA,0,100", "is in km"),
        ("Distance matrix\n,A,B\nA,0,100", "holds distances"),
    ] {
        assert_read(text, "", cause);
    }
}

#[test]
fn what_had_to_be_assumed_is_a_warning() {
    assert_read("400G rollout\n,A,B\nA,0,4", "A>B 4", "slots is assumed");
    assert_read(
        "In Mb/s\nfrom,to,gbps\nA,B,4",
        "A>B 4G",
        "the heading is followed",
    );
    assert_read("To,A,B\nA,0,4", "A>B 4", "across is assumed");
}

#[test]
fn a_matrix_runs_the_way_that_it_says() {
    assert_read("To \\ From,A,B\nA,0,5", "B>A 5", "");
    assert_read("B;A;Gb/s\n5;0;A", "A>B 5G", "");
    assert_read(",From\n,A,B\nA,0,5", "B>A 5", "");
    assert_read("rows: destination\n,A,B\nA,0,5", "B>A 5", "");
    assert_read("rows: destination\nFrom \\ To,A,B\nA,0,5", "", "disagree");
}

#[test]
fn no_row_and_no_column_vanishes() {
    assert_read("id,from,to,slots\n#N/A,A,B,4", "", "spreadsheet error #N/A");
    assert_read(
        "id,from,to,slots\nx,A,B,4\n#1041,A,B,4\n# A,B,4",
        "A>B 4",
        "the row 3 is not read",
    );
    assert_read(
        "Gb/s,A,,C\nA,0,500,100",
        "A>C 100G",
        "the column C is not read",
    );
    assert_read(
        "from,to,slots,remark,comment\nA,B,4,one,two",
        "A>B 4 (one; two)",
        "",
    );
    assert_read(
        "from,to,gbps,Spacing (GHz)\nA,B,4,50",
        "A>B 4G",
        "\"Spacing (GHz)\" is not read",
    );
}

#[test]
fn a_workbook_s_cells_keep_what_they_are() {
    for (sheet, demands, told) in [
        (",A,B\nA,0,100@Gb/s", "A>B 100G", ""),
        (
            "from,to,slots\nA,B,100@Gb/s",
            "",
            "S!C2: this cell's format says Gb/s",
        ),
        (
            "from,to,slots,note\nA,B,4,46082@date",
            "A>B 4 (2026-03-01)",
            "",
        ),
        (
            "from,to,slots\nA,B,46082@date",
            "",
            "S!C2: this cell is the date",
        ),
        (
            "id,from,to,slots\n#N/A,A,B,4",
            "",
            "S!A2: this cell holds the spreadsheet error",
        ),
        (",A,B\nA,0,1\nB,=C2,0", "", "S!B3: this cell is a formula"),
        (
            "from,to,slots,protect\nA,B,4,yes\nA,C,4\nmerge D2:D3",
            "A>B 4 protected, A>C 4 protected",
            "",
        ),
        (
            "from,to,slots\nA,B,4\nA,C\nmerge C2:C3",
            "",
            "S!C3: this cell is merged",
        ),
    ] {
        assert_read(workbook_of(&[("S", sheet)]), demands, told);
    }
    assert_read(
        ods(&(ods_row("from,to,size") + &ods_row("A,B,100 Gb/s"))),
        "A>B 100G",
        "",
    );
}

#[test]
fn only_sheets_of_demands_are_lit_and_the_others_are_named() {
    for (name, sheet, told) in [
        (
            ".old",
            "from,to,slots\nB,A,9",
            "the sheet \".old\" is hidden",
        ),
        ("Distances", ",A,B\nA,0,100", "holds distances"),
        (
            "Links",
            "Site A,Site Z,Capacity (Gb/s)\nA,B,800",
            "may be those of links",
        ),
        (
            "Read me",
            "Ask the planners",
            "the sheet \"Read me\" is not read",
        ),
    ] {
        assert_read(
            workbook_of(&[("Orders", "from,to,slots\nA,B,4"), (name, sheet)]),
            "A>B 4",
            told,
        );
    }
}

#[test]
fn small_files_that_would_grow_without_bound_are_refused() {
    let repeated = r#"<table-row number-rows-repeated="1000000">
        <table-cell number-columns-repeated="16000"><p>x</p></table-cell></table-row>"#;
    assert_read(ods(repeated), "", "past the limit");
    assert_read(",".repeat(100_000), "", "more cells than the limit");
    let nested = format!("demand = [{}]", "{a=1},".repeat(500_000));
    assert!(outcome("x.toml", nested).1.contains("past the limit"));
}

#[test]
fn a_large_toml_file_keeps_its_lines() {
    let demand = "[[demand]]\nsource = 'A'\ndestination = 'B'\nslots = 1\n";
    let text = demand.repeat(30_000) + &demand.replace("= 1", "= 0");
    assert_eq!(
        outcome("x.toml", text).1,
        "x.toml:120004:9: the size 0 is zero\n"
    );
}

#[test]
fn how_a_file_was_read_is_explained() {
    let text = "Orders\nFrom;To;Traffic (x100 Gb/s);Owner\n# first\nA;B;4;x\n";
    let facts = read("x.csv", text.as_bytes(), &network("A-B", "")).facts;
    let lines: Vec<_> = facts
        .iter()
        .map(|it| format!("{}: {}", it.topic, it.text))
        .collect();
    assert_eq!(
        lines,
        [
            "encoding: UTF-8",
            "separator: semicolon",
            "header: row 2",
            "passed over: 1 row above the header",
            "column A: \"From\" is `source`",
            "column B: \"To\" is `destination`",
            "column C: \"Traffic (x100 Gb/s)\" is the size, in units of 100 Gb/s",
            "passed over: 1 comment",
            "reported: the column \"Owner\" is not read",
            "result: 1 demand",
        ]
    );
}

/// The same table as text, as an Excel workbook and as an OpenDocument one.
fn in_each_container(table: &str) -> [Vec<u8>; 3] {
    [
        table.into(),
        workbook_of(&[("S", table)]),
        ods(&String::from_iter(table.lines().map(ods_row))),
    ]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn an_added_column_is_always_reported(
        table in prop::sample::select(vec!["id,from,to,slots\nx,A,B,4\ny,B,C,2", "Gb/s,A,B,C\nA,0,1,2\nB,3,0,4"]),
        place in 1..=4usize,
        heading in "zq[a-z]{1,8}",
    ) {
        let widened = table.lines().enumerate().map(|(line, row)| {
            let mut cells: Vec<_> = row.split(',').collect();
            cells.insert(place, if line == 0 { &heading } else { "7" });
            cells.join(",") + "\n"
        });
        for bytes in in_each_container(&String::from_iter(widened)) {
            prop_assert!(outcome("x.csv", bytes).1.contains(&heading));
        }
    }

    /// Damage to a packed file mostly fails its checksum, so this damages what is packed.
    #[test]
    fn damage_inside_a_workbook_never_panics(damage in damage()) {
        let table = "id,from,to,size\nx,A,B,4@Gb/s\n#N/A,=B2,C,46082@date\nmerge B2:C3";
        let rows = String::from_iter(table.lines().map(ods_row));
        let [table, rows] = [table, &rows].map(|text| String::from_utf8_lossy(&damaged(text.into(), damage.clone())).into_owned());
        for bytes in [workbook_of(&[("S", &table)]), ods(&rows)] {
            let file = read("x.xlsx", &bytes, &network("A-B B-C", ""));
            prop_assert!(file.rows.is_empty() || !file.has_errors());
        }
    }
}
