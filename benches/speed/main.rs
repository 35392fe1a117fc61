//! The figures of docs/speed.md. The sources are compiled in, so that none of them need be public.
#![allow(dead_code, unused_imports)]

#[path = "../../src/analysis/mod.rs"]
mod analysis;
#[path = "../../src/assign/mod.rs"]
mod assign;
#[path = "../../src/console/mod.rs"]
mod console;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/search/mod.rs"]
mod search;
#[path = "../../src/testing.rs"]
mod testing;
#[path = "../../src/workspace/mod.rs"]
mod workspace;

mod engine;
mod inputs;
mod quality;
mod screen;

fn main() {
    if std::env::args().any(|word| word == "quality") {
        quality::print()
    } else {
        divan::main()
    }
}
