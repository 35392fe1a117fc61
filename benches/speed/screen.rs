//! From a key or a file to the finished frame, at 160×48.

use std::sync::{Arc, LazyLock, Mutex};

use divan::Bencher;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::console::measured::Measurements;
use crate::console::message::{Effect, Message};
use crate::console::settings::Settings;
use crate::console::state::{Setup, State};
use crate::console::update::update;
use crate::console::{keys, view};
use crate::formats::demands;
use crate::inputs::{mesh, traffic};
use crate::model::Progress;
use crate::testing::parsed;
use crate::workspace::create::{self, Bundled};
use crate::workspace::{Consent, Outcome, Snapshot, Workspace};

/// A directory with 100,000 stored lightpaths.
fn large() -> tempfile::TempDir {
    let (folder, text) = (tempfile::tempdir().unwrap(), mesh(100, 170));
    let network = parsed(&text);
    std::fs::create_dir(folder.path().join("demands")).unwrap();
    for (name, text) in [
        (
            "demands/base.csv",
            demands::write::csv(&network, &traffic(&network, 100_000)),
        ),
        ("network.toml", text),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    look(&mut Workspace::new(folder.path()));
    folder
}

fn look(workspace: &mut Workspace) -> Outcome {
    workspace
        .apply(Consent::default(), &Progress::default())
        .unwrap()
}

fn frame(state: &mut State, message: Message) -> Vec<Effect> {
    let effects = update(state, message);
    view::draw(
        state,
        divan::black_box(&mut Buffer::empty(Rect::new(0, 0, 160, 48))),
    );
    effects
}

fn open(directory: &std::path::Path) -> (Workspace, State) {
    let mut workspace = Workspace::new(directory);
    let mut state = State::new(
        Settings::default(),
        Setup::default(),
        look(&mut workspace).snapshot,
    );
    state.size = (160, 48).into();
    frame(&mut state, Message::Opened);
    (workspace, state)
}

fn press(state: &mut State, key: &str) -> Vec<Effect> {
    frame(state, Message::Key(keys::parse_key(key).unwrap()))
}

#[divan::bench(sample_count = 5)]
fn open_100000(bencher: Bencher) {
    let folder = large();
    bencher.bench_local(|| open(folder.path()));
}

/// The keys before the last lead to the view. Only the last is timed.
#[divan::bench(args = ["1 j", "2 j", "3 j", "1 2", "2 S", "2 s s S", "2 s s s s s s s s s S", "2 / 7"], sample_count = 20, sample_size = 1)]
fn key_with_100000(bencher: Bencher, keys: &str) {
    static SNAPSHOT: LazyLock<Arc<Snapshot>> = LazyLock::new(|| open(large().path()).1.snapshot);
    let (before, last) = keys.rsplit_once(' ').unwrap();
    let prepared = || {
        let mut state = State::new(Settings::default(), Setup::default(), SNAPSHOT.clone());
        state.size = (160, 48).into();
        // A background job makes these after each change.
        state.measurements = Measurements::of(&SNAPSHOT, &Progress::default()).unwrap();
        before
            .split(' ')
            .for_each(|key| _ = update(&mut state, Message::Key(keys::parse_key(key).unwrap())));
        state
    };
    bencher
        .with_inputs(prepared)
        .bench_local_refs(|state| press(state, last));
}

#[divan::bench(args = ["new.csv", "base.csv"], sample_count = 10, sample_size = 1)]
fn one_more_demand_with_100000(bencher: Bencher, file: &str) {
    let folder = large();
    let ((mut workspace, mut state), path) = (
        open(folder.path()),
        folder.path().join("demands").join(file),
    );
    let save = || {
        let text = std::fs::read_to_string(&path).unwrap_or("id,source,destination,slots\n".into());
        std::fs::write(&path, text + ",n1,n2,8\n").unwrap();
    };
    bencher
        .with_inputs(save)
        .bench_local_values(|()| frame(&mut state, Message::Seen(Ok(look(&mut workspace)))));
}

/// To the frame with the three designs. The growth chart follows later.
#[divan::bench(args = ["+", ">", "c", "f", "x"], sample_count = 10, sample_size = 1)]
fn what_if_key_with_1000(bencher: Bencher, key: &str) {
    let folder = tempfile::tempdir().unwrap();
    create::init(folder.path(), Bundled::Nsfnet).unwrap();
    let answer = |state: &mut State, key: &str| {
        for effect in press(state, key) {
            let Effect::Start(job) = effect else { continue };
            let (progress, state) = (Progress::default(), Mutex::new(&mut *state));
            let _ = job.run(&progress, &|answer| {
                frame(
                    &mut state.lock().unwrap(),
                    Message::Answer(job.task.kind(), job.ticket, answer),
                );
                progress.cancel();
            });
        }
    };
    let prepared = || {
        let mut state = open(folder.path()).1;
        answer(&mut state, "w");
        state
    };
    bencher
        .with_inputs(prepared)
        .bench_local_refs(|state| answer(state, key));
}
