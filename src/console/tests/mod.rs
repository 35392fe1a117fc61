mod chaos;
mod comparing;
mod habits;
mod keys;
mod screens;
mod tasks;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ratatui::Terminal;
use ratatui::backend::TestBackend;
use unicode_width::UnicodeWidthStr;

use super::jobs::Task;
use super::message::{Effect, Message};
use super::settings::Settings;
use super::state::{Setup, State};
use super::update::update;
use super::view;
use crate::model::Progress;
use crate::workspace::tests::Scratch;
use crate::workspace::{Outcome, Snapshot};

/// The console without a terminal or threads: every effect is carried out before the next key.
struct Rig {
    scratch: Scratch,
    state: State,
    /// What the editor was last opened on.
    edited: Option<(std::path::PathBuf, usize)>,
}

/// With a time and a user that are the same on every run.
fn repeatable(snapshot: &Snapshot) -> Arc<Snapshot> {
    let mut snapshot = snapshot.clone();
    let noon = jiff::civil::date(2026, 3, 2)
        .at(12, 0, 0, 0)
        .to_zoned_datetime(jiff::tz::TimeZone::system())
        .unwrap();
    snapshot
        .history
        .iter_mut()
        .for_each(|change| (change.time, change.user) = (noon.timestamp(), "noc".into()));
    Arc::new(snapshot)
}

impl Rig {
    fn new(mut scratch: Scratch) -> Self {
        let setup = Setup {
            directory: "/srv/net".into(),
            ..Setup::default()
        };
        let mut rig = Self {
            state: State::new(Settings::default(), setup, repeatable(&scratch.apply())),
            scratch,
            edited: None,
        };
        rig.send(Message::Opened);
        rig
    }

    fn send(&mut self, message: Message) {
        let mut messages = VecDeque::from([message]);
        while let Some(message) = messages.pop_front() {
            for effect in update(&mut self.state, message) {
                match effect {
                    Effect::Call(call) => messages.push_back(
                        match call.answer(&mut self.scratch.workspace, &Progress::default()) {
                            Message::Done(Ok(it)) => Message::Done(Ok(Outcome {
                                snapshot: repeatable(&it.snapshot),
                                ..it
                            })),
                            other => other,
                        },
                    ),
                    Effect::Start(mut job) => {
                        if let Task::WhatIf(_, Some(time)) = &mut job.task {
                            *time = Duration::from_millis(20);
                        }
                        let (answers, progress) =
                            (Mutex::new(&mut messages), Arc::new(Progress::default()));
                        if matches!(job.task, Task::Replan(_)) {
                            let progress = progress.clone();
                            std::thread::spawn(move || {
                                (
                                    std::thread::sleep(Duration::from_millis(20)),
                                    progress.cancel(),
                                )
                            });
                        }
                        let tell = |answer| {
                            answers.lock().unwrap().push_back(Message::Answer(
                                job.task.kind(),
                                job.ticket,
                                answer,
                            ))
                        };
                        job.run(&progress, &tell).unwrap();
                    }
                    Effect::EditFile(path, line) => self.edited = Some((path, line)),
                    Effect::Save(table) => messages.push_back(Message::Saved(table.write())),
                    _ => {}
                }
            }
        }
    }

    /// Words are keys by their names, or else typed letter by letter.
    fn press(&mut self, keys: &str) -> &mut Self {
        for word in keys.split_whitespace() {
            let letters = || {
                word.chars()
                    .map(|letter| crossterm::event::KeyCode::Char(letter).into())
                    .collect()
            };
            super::keys::parse_key(word)
                .map_or_else(letters, |key| vec![key])
                .into_iter()
                .for_each(|key| self.send(Message::Key(key)));
        }
        self
    }

    /// Letter by letter, spaces included.
    fn type_text(&mut self, text: &str) -> &mut Self {
        for letter in text.chars() {
            self.send(Message::Key(crossterm::event::KeyCode::Char(letter).into()));
        }
        self
    }

    fn run(&mut self, command: &str) -> &mut Self {
        self.press(":").type_text(command).press("Enter")
    }

    fn hint_line(&mut self) -> String {
        self.screen().lines().last().unwrap().into()
    }

    fn look_at_files(&mut self) {
        let snapshot = repeatable(&self.scratch.apply());
        self.send(Message::Seen(Ok(Outcome {
            snapshot,
            changes: Vec::new(),
            effect: Default::default(),
        })));
    }

    fn screen_at(&mut self, width: u16, height: u16) -> String {
        self.send(Message::Resize((width, height).into()));
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        let frame = terminal
            .draw(|frame| view::draw(&self.state, frame.buffer_mut()))
            .unwrap();
        let row = |cells: &[ratatui::buffer::Cell]| {
            let mut text = String::new();
            for (column, cell) in cells.iter().enumerate() {
                text += if text.width() <= column {
                    cell.symbol()
                } else {
                    ""
                };
            }
            text.trim_end().to_owned() + "\n"
        };
        frame
            .buffer
            .content
            .chunks(width.max(1).into())
            .map(row)
            .collect()
    }

    fn screen(&mut self) -> String {
        self.screen_at(80, 24)
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
        self
    }
}
