//! Waits for whatever happens next, updates the state, carries out its effects, and draws.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use rustix::process::{Signal, kill_current_process_group};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::time::{Instant, timeout_at};

use super::jobs::{JobKind, Jobs};
use super::message::{Effect, Message};
use super::state::State;
use super::terminal::{self, Screen};
use super::worker::{WatchedWorkspace, Worker};
use super::{editor, input, update};

/// How often long work redraws its progress.
const TICK: Duration = Duration::from_millis(200);
/// How long an operator's last change may take to be stored: after a key, and after a signal.
const AFTER_QUIT: Duration = Duration::from_secs(60);
const AFTER_SIGNAL: Duration = Duration::from_millis(600);
/// How long a signal that came with SIGCONT is given to be handled, on whichever thread.
const AFTER_CONTINUE: Duration = Duration::from_millis(50);
const ENDING_SIGNALS: [i32; 4] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT];

enum Event {
    Message(Box<Message>),
    Signal(i32),
}

struct Loop<'a> {
    state: State,
    screen: Screen,
    jobs: Jobs,
    worker: &'a Worker,
    events: UnboundedSender<Event>,
    /// Set by the ending signals, for when events are not being read.
    must_end: Arc<AtomicBool>,
}

fn teller(events: &UnboundedSender<Event>) -> impl Fn(Message) + Send + Sync + use<> {
    let events = events.clone();
    move |message| _ = events.send(Event::Message(Box::new(message)))
}

impl Loop<'_> {
    /// On the way out, how long the worker is waited for.
    fn handle(&mut self, event: Event) -> io::Result<Option<Duration>> {
        let effects = match event {
            Event::Message(message) => update::update(&mut self.state, *message),
            Event::Signal(SIGTSTP) => vec![Effect::Suspend],
            Event::Signal(SIGCONT) => vec![Effect::Redraw],
            Event::Signal(SIGWINCH) => {
                update::update(&mut self.state, Message::Resize(terminal::size()))
            }
            Event::Signal(_) => return Ok(Some(AFTER_SIGNAL)),
        };
        for effect in effects {
            match effect {
                Effect::Call(call) => self.worker.call(call),
                Effect::EditFile(path, line) => {
                    terminal::restore();
                    let ended = editor::open(&path, line);
                    self.start_over()?;
                    if let Err(error) = ended {
                        self.state.complain(format!("{error}: {}", error.remedy));
                    }
                }
                Effect::Start(job) => {
                    let tell = teller(&self.events);
                    self.jobs.start(job, move |kind, ticket, answer| {
                        tell(Message::Answer(kind, ticket, answer))
                    });
                }
                Effect::Stop(kind) => self.jobs.stop(kind),
                Effect::Save(table) => {
                    let tell = teller(&self.events);
                    tell(Message::Saved(table.write()));
                }
                Effect::Quit => return Ok(Some(AFTER_QUIT)),
                Effect::Suspend if !terminal::has_job_control() => self
                    .state
                    .say("Not suspended: no shell is waiting behind this console."),
                Effect::Suspend => {
                    self.suspend()?;
                    if self.must_end.load(SeqCst) {
                        return Ok(Some(AFTER_SIGNAL));
                    }
                    self.start_over()?;
                }
                Effect::Redraw => self.start_over()?,
            }
        }
        Ok(None)
    }

    /// Returns after `fg`, or after `kill`, which continues the job in the background. The whole
    /// process group stops, so that the shell also gets its prompt back from a wrapper script.
    fn suspend(&self) -> io::Result<()> {
        let _paused = self.worker.pause();
        terminal::restore();
        loop {
            kill_current_process_group(Signal::STOP)?;
            std::thread::sleep(AFTER_CONTINUE);
            if self.must_end.load(SeqCst) || !terminal::is_in_background() {
                return Ok(());
            }
        }
    }

    /// The window may have been resized while another program had it.
    fn start_over(&mut self) -> io::Result<()> {
        self.screen.take_again()?;
        self.state.size = terminal::size();
        Ok(())
    }

    async fn run(&mut self, mut events: UnboundedReceiver<Event>) -> io::Result<Duration> {
        self.state.size = terminal::size();
        let (mut next, mut tick) = (
            Some(Event::Message(Box::new(Message::Opened))),
            Instant::now(),
        );
        loop {
            // All that has piled up is taken in before the next frame.
            while let Some(event) = next.take().or_else(|| events.try_recv().ok()) {
                if let Some(grace) = self.handle(event)? {
                    return Ok(grace);
                }
            }
            self.screen.draw(&self.state)?;
            next = if self.state.shows_progress() {
                timeout_at(tick, events.recv()).await.unwrap_or_else(|_| {
                    tick = Instant::now() + TICK;
                    Some(Event::Message(Box::new(Message::Tick {
                        replan: self.jobs.fraction(JobKind::Replan),
                        what_if: self.jobs.fraction(JobKind::WhatIf),
                        outlook: self.jobs.fraction(JobKind::Outlook),
                    })))
                })
            } else {
                events.recv().await
            };
        }
    }
}

/// Tells whether all that the operator asked for was finished.
pub fn run(state: State, watched: WatchedWorkspace) -> io::Result<bool> {
    let (events, received) = mpsc::unbounded_channel();
    let worker = watched.start(teller(&events));
    let on_screen = async {
        let must_end = Arc::<AtomicBool>::default();
        for number in ENDING_SIGNALS {
            signal_hook::flag::register(number, must_end.clone())?;
        }
        for number in ENDING_SIGNALS
            .into_iter()
            .chain([SIGTSTP, SIGCONT, SIGWINCH])
        {
            let (mut signals, events) = (signal(SignalKind::from_raw(number))?, events.clone());
            tokio::spawn(async move {
                while signals.recv().await.is_some() && events.send(Event::Signal(number)).is_ok() {
                }
            });
        }
        let (screen, hang_ups) = (Screen::take(state.settings.mouse)?, events.clone());
        input::listen(teller(&events), move || {
            _ = hang_ups.send(Event::Signal(SIGHUP))
        });
        let mut console = Loop {
            state,
            screen,
            jobs: Jobs::default(),
            worker: &worker,
            events,
            must_end,
        };
        // A terminal that can no longer be written has hung up.
        let grace = console.run(received).await.unwrap_or(AFTER_SIGNAL);
        io::Result::Ok((grace, console.state.waiting))
    };
    let (grace, waiting) = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?
        .block_on(on_screen)?;
    Ok(worker.stop(if waiting > 0 { grace } else { AFTER_SIGNAL }) || waiting == 0)
}
