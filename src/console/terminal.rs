//! The terminal: taken over, drawn on, and given back on every way out.

use std::io::{self, BufWriter, Stdout};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crossterm::{cursor, event, execute, style, terminal};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use rustix::process;

use super::state::{FULL_SIZE, State};
use super::view;
use crate::formats::grid;

/// The largest width or height that `COLUMNS` and `LINES` may claim.
const LARGEST_SIDE: u16 = 1000;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// Otherwise the screen and the keys belong to the shell or to another program.
pub fn is_taken() -> bool {
    IS_TAKEN.load(SeqCst)
}

/// Errors are passed over: a terminal that cannot be written needs no restoring.
pub fn restore() {
    if IS_TAKEN.swap(false, SeqCst) {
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
}

/// A serial line reports no size. Then the environment tells, or else 80×24 is assumed.
pub fn size() -> Size {
    let reported = rustix::termios::tcgetwinsize(io::stdout()).ok();
    let side = |reported: Option<u16>, variable, usual| {
        let declared = || std::env::var(variable).ok()?.parse().ok();
        reported
            .filter(|&side| side > 0)
            .or_else(|| declared().filter(|side| (1..=LARGEST_SIDE).contains(side)))
            .unwrap_or(usual)
    };
    Size::new(
        side(reported.map(|it| it.ws_col), "COLUMNS", FULL_SIZE.width),
        side(reported.map(|it| it.ws_row), "LINES", FULL_SIZE.height),
    )
}

/// A shell with job control gives each job a process group of its own. In the session leader's
/// group, as under `ssh -t host contraflow`, nobody would continue a stopped console.
pub fn has_job_control() -> bool {
    process::getsid(None).is_ok_and(|leader| leader != process::getpgrp())
}

/// A background job that sets the terminal's modes is stopped by the kernel.
pub fn is_in_background() -> bool {
    rustix::termios::tcgetpgrp(io::stdin()).is_ok_and(|owner| owner != process::getpgrp())
}

/// ratatui's own `Terminal` is not used: it asks the terminal for its size and its cursor, and
/// panics when it is dropped after a hang-up.
pub struct Screen {
    backend: CrosstermBackend<BufWriter<Stdout>>,
    shown: Buffer,
    mouse: bool,
}

impl Screen {
    pub fn take(mouse: bool) -> io::Result<Self> {
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !grid::is_reading() {
                restore();
                report_panic(panic);
                // Whichever thread it was, the figures on screen would no longer follow the plan.
                std::process::exit(101);
            }
        }));
        let mut screen = Self {
            backend: CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())),
            shown: Buffer::default(),
            mouse,
        };
        screen.take_again()?;
        Ok(screen)
    }

    /// Puts it in the console's modes, whatever happened to it meanwhile. The next frame is whole.
    pub fn take_again(&mut self) -> io::Result<()> {
        terminal::disable_raw_mode()?;
        terminal::enable_raw_mode()?;
        IS_TAKEN.store(true, SeqCst);
        execute!(
            io::stdout(),
            terminal::EnterAlternateScreen,
            event::EnableBracketedPaste,
            cursor::Hide,
        )?;
        if self.mouse {
            execute!(io::stdout(), event::EnableMouseCapture)?;
        }
        self.shown = Buffer::default();
        Ok(())
    }

    /// Sends only the cells that differ from the last frame.
    pub fn draw(&mut self, state: &State) -> io::Result<()> {
        let mut frame = Buffer::empty(Rect::new(0, 0, state.size.width, state.size.height));
        view::draw(state, &mut frame);
        if self.shown.area != frame.area {
            self.backend.clear()?;
            self.shown = Buffer::empty(frame.area);
        }
        let changes = self.shown.diff(&frame);
        if !changes.is_empty() {
            self.backend.draw(changes.into_iter())?;
            Backend::flush(&mut self.backend)?;
        }
        self.shown = frame;
        Ok(())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    const IS_CHILD: &str = "CONTRAFLOW_TEST_PANIC";

    /// Runs itself again in a pseudo-terminal, and panics there.
    #[test]
    fn a_panic_on_any_thread_restores_the_terminal() {
        if std::env::var_os(IS_CHILD).is_some() {
            let _screen = Screen::take(true).unwrap();
            let _ = std::thread::spawn(|| panic!("on purpose")).join();
            return;
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "a_panic_on_any_thread"]);
        command.env(IS_CHILD, "1");
        let modes = pair.master.get_termios().unwrap();
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut sent = String::new();
        let mut reader = pair.master.try_clone_reader().unwrap();
        reader.read_to_string(&mut sent).unwrap();
        assert_eq!(child.wait().unwrap().exit_code(), 101);
        let place = |text| sent.find(text).unwrap_or_else(|| panic!("{sent:?}"));
        let [entered, left, cursor] = ["\x1b[?1049h", "\x1b[?1049l", "\x1b[?25h"].map(place);
        assert!(entered < left && left.max(cursor) < place("on purpose"));
        assert_eq!(pair.master.get_termios().unwrap(), modes);
    }
}
