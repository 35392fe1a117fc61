//! The terminal: taken over, listened to, and given back on every way out.

use std::io::{self, BufWriter, Stdout};
use std::mem::ManuallyDrop;

use crossterm::event::{self, Event, KeyEventKind};
use crossterm::{cursor, execute, style, terminal};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use rustix::event::{PollFd, PollFlags};

use super::message::Message;
use super::state::State;
use super::view;
use crate::formats::workbook;

/// ratatui's own drop prints to a terminal that may be gone, and panics if it is.
type Canvas = ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>;

pub struct Screen {
    canvas: Canvas,
    mouse: bool,
}

fn canvas() -> io::Result<Canvas> {
    Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(
        1 << 16,
        io::stdout(),
    )))
    .map(ManuallyDrop::new)
}

/// Errors are passed over: a terminal that cannot be written needs no restoring.
pub fn restore() {
    let _ = execute!(
        io::stdout(),
        event::DisableMouseCapture,
        event::DisableBracketedPaste,
        style::SetAttribute(style::Attribute::Reset),
        terminal::LeaveAlternateScreen,
        cursor::Show,
    );
    let _ = terminal::disable_raw_mode();
}

impl Screen {
    pub fn take(mouse: bool) -> io::Result<Self> {
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !workbook::is_reading() {
                restore();
                report_panic(panic);
                // Whichever thread it was, the console would go on showing figures that no longer follow.
                std::process::exit(101);
            }
        }));
        let mut screen = Self {
            canvas: canvas()?,
            mouse,
        };
        screen.take_again()?;
        Ok(screen)
    }

    /// Blank, and in the console's modes whatever happened to it meanwhile.
    pub fn take_again(&mut self) -> io::Result<()> {
        terminal::disable_raw_mode()?;
        terminal::enable_raw_mode()?;
        let blank = terminal::Clear(terminal::ClearType::All);
        execute!(
            io::stdout(),
            terminal::EnterAlternateScreen,
            event::EnableBracketedPaste,
            cursor::Hide,
            blank
        )?;
        if self.mouse {
            execute!(io::stdout(), event::EnableMouseCapture)?;
        }
        // Forgets what was drawn. ratatui's `clear` would ask where the cursor is, and the answer
        // would go to the thread that reads keys.
        self.canvas.swap_buffers();
        Ok(())
    }

    pub fn draw(&mut self, state: &State) -> io::Result<()> {
        self.canvas
            .draw(|frame| view::draw(state, frame.buffer_mut()))
            .map(drop)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// `hung_up` is called when the connection is gone. Neither thread is ever waited for: after a
/// hang-up crossterm's reader spins instead of returning.
pub fn listen(
    tell: impl Fn(Message) + Send + 'static,
    hung_up: impl Fn() + Clone + Send + 'static,
) {
    let reader_failed = hung_up.clone();
    std::thread::spawn(move || {
        while let Ok(event) = event::read() {
            match event {
                Event::Key(key) if key.kind != KeyEventKind::Release => tell(Message::Key(key)),
                Event::Paste(text) => tell(Message::Paste(text)),
                Event::Mouse(mouse) => tell(Message::Mouse(mouse)),
                Event::Resize(width, height) => tell(Message::Resize(width, height)),
                _ => {}
            }
        }
        reader_failed();
    });
    std::thread::spawn(move || {
        let input = io::stdin();
        // Asked for nothing, poll still reports a hang-up.
        let mut watched = [PollFd::new(&input, PollFlags::empty())];
        while rustix::event::poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
        if watched[0]
            .revents()
            .intersects(PollFlags::HUP | PollFlags::ERR)
        {
            hung_up();
        }
    });
}
