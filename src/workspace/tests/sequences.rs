//! Random edits, adds, releases, undos and restarts, against a model that knows no slots.

use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

#[derive(Clone, Debug)]
enum Step {
    /// A file's rows: a size for each of its ids.
    Save(usize, BTreeMap<usize, usize>),
    Break(usize),
    Add(usize),
    Release(prop::sample::Index),
    Prune,
    Undo,
    Restart,
    /// A colleague's process takes over, with whatever it last knew.
    HandOver,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Known {
    size: usize,
    in_a_file: bool,
    released: bool,
}

type Model = BTreeMap<String, Known>;

fn row(id: &str, size: usize) -> String {
    let ends = ["A,C", "C,A", "B,D", "D,A"][usize::from(id.as_bytes()[id.len() - 1]) % 4];
    format!("{id},{ends},{size}")
}

fn any_step() -> impl Strategy<Value = Step> {
    prop_oneof![
        3 => (0..2usize, prop::collection::btree_map(0..4usize, 1..4usize, 0..4)).prop_map(|(file, rows)| Step::Save(file, rows)),
        1 => (0..2usize).prop_map(Step::Break),
        3 => (1..6usize).prop_map(Step::Add),
        3 => any::<prop::sample::Index>().prop_map(Step::Release),
        1 => Just(Step::Prune),
        4 => Just(Step::Undo),
        1 => Just(Step::Restart),
        2 => Just(Step::HandOver),
    ]
}

fn save(model: &mut Model, file: usize, rows: &BTreeMap<usize, usize>) {
    let prefix = format!("f{file}-");
    model
        .iter_mut()
        .filter(|(id, _)| id.starts_with(&prefix))
        .for_each(|(_, known)| known.in_a_file = false);
    for (number, &size) in rows {
        let id = format!("{prefix}{number}");
        let released = model
            .get(&id)
            .is_some_and(|known| known.released && known.size == size);
        model.insert(
            id,
            Known {
                size,
                in_a_file: true,
                released,
            },
        );
    }
}

fn expected(model: &Model) -> BTreeMap<String, (State, usize)> {
    let state = |known: &Known| match (known.in_a_file, known.released) {
        (true, false) => Some((State::Lit, known.size)),
        (true, true) => Some((State::Released, 0)),
        (false, false) => Some((State::Withdrawn, known.size)),
        (false, true) => None,
    };
    model
        .iter()
        .filter_map(|(id, known)| Some((id.clone(), state(known)?)))
        .collect()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn nothing_moves_or_goes_dark_unasked(steps in prop::collection::vec(any_step(), 25)) {
        let mut scratch = Scratch::new("A-B B-C C-D D-A A-C", "[fiber]\ncores = 2\nslots = 6");
        let mut colleague = Workspace::new(scratch.folder.path());
        let (mut model, mut now) = (Model::new(), scratch.apply());
        let mut undoable: Vec<(Model, Arc<Snapshot>)> = Vec::new();
        for (count, step) in steps.into_iter().enumerate() {
            let before = (model.clone(), now.clone());
            match step {
                Step::Save(file, ref rows) => {
                    let text: Vec<_> = rows.iter().map(|(number, &size)| row(&format!("f{file}-{number}"), size)).collect();
                    scratch.rows(&file.to_string(), &text.join(" "));
                    save(&mut model, file, rows);
                }
                Step::Break(file) => scratch.rows(&file.to_string(), "new,A,Nowhere,1"),
                Step::Add(size) => {
                    scratch.add(&row(&format!("own{count}"), size)).unwrap();
                    model.insert(format!("own{count}"), Known { size, in_a_file: true, released: false });
                }
                Step::Release(_) if model.is_empty() => {}
                Step::Release(pick) => {
                    let (id, known) = model.iter().nth(pick.index(model.len())).map(|it| (it.0.clone(), *it.1)).unwrap();
                    prop_assert_eq!(scratch.release(&id).is_ok(), !known.released);
                    model.insert(id.clone(), Known { released: true, ..known });
                    if !known.released && (id.starts_with("own") || !known.in_a_file) {
                        model.remove(&id);
                    }
                }
                Step::Prune => {
                    // A withdrawn demand may stand in a file that cannot be read.
                    let has_broken_file = now.errors() > 0;
                    scratch.apply_with(true, false);
                    model.retain(|_, known| known.in_a_file || has_broken_file);
                }
                Step::Undo => {
                    let undone = scratch.undo(None);
                    prop_assert_eq!(undone.is_ok(), !undoable.is_empty(), "{:?}", undone.as_ref().err());
                    if let Some((earlier, plan)) = undoable.pop() {
                        prop_assert_eq!(&undone.unwrap().records, &plan.records);
                        model = earlier;
                    }
                }
                Step::Restart => scratch.workspace = Workspace::new(scratch.folder.path()),
                Step::HandOver => std::mem::swap(&mut scratch.workspace, &mut colleague),
            }
            now = scratch.apply();
            let width = |record: &Record| record.paths().map(|path| path.window.width()).sum();
            let found: BTreeMap<_, _> = now.records.iter().map(|it| (it.demand.id.to_string(), (it.state(), width(it)))).collect();
            prop_assert_eq!(found, expected(&model), "after {:?}", step);
            for (id, light) in lights(&before.1) {
                if model.get(&id).is_some_and(|known| !known.released && known.size == before.0[&id].size) {
                    prop_assert_eq!(&lights(&now)[&id], &light, "{} moved in {:?}", id, step);
                }
            }
            match step {
                _ if model == before.0 => {}
                Step::Save(..) => undoable.clear(),
                Step::Add(_) | Step::Release(_) | Step::Prune => undoable.push(before),
                _ => {}
            }
        }
    }
}
