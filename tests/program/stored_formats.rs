//! Each folder of tests/stored is a directory as some release left it. None may ever be changed.

use serde_json::Value;

use crate::support::{Net, assert_keeps, places, repository};

#[test]
fn every_stored_format_opens_whole() {
    let formats: Vec<_> = std::fs::read_dir(repository().join("tests/stored"))
        .unwrap()
        .map(|it| it.unwrap().file_name())
        .collect();
    assert!(!formats.is_empty());
    for format in formats {
        let net = Net::copy_of(&format!("tests/stored/{}", format.display()));
        let stored = |name| serde_json::from_slice::<Value>(&net.read(name)).unwrap();
        let (plan, then) = (net.json("apply", 1), stored("status.json"));
        assert_eq!(net.places(), places(&then));
        for key in ["totals", "blocked", "released"] {
            assert_keeps(&plan[key], &then[key]);
        }
        // The files ask for nothing new, so the history is as long as it was.
        assert_keeps(&net.json("history", 0), &stored("history.json"));
        net.run("undo", 0);
        assert_eq!(net.places(), places(&stored("after-undo.json")));
    }
}
