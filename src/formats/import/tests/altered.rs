//! The samples with a key added, or damaged at random.

use proptest::prelude::*;

use super::*;
use crate::formats::tests::{damage, damaged};
use crate::testing::seeded;

/// The sample with one more key, at each place where its format allows one.
pub fn with_key(text: &str, key: &str) -> Vec<String> {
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
