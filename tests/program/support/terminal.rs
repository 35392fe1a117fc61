//! A program in a pseudo-terminal, with its screen.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::os::fd::BorrowedFd;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::process::{Pid, Signal};

use super::{Net, PROGRAM, eventually};

struct Output {
    parser: vt100::Parser,
    bytes: Vec<u8>,
    is_connected: bool,
}

pub struct Terminal {
    /// None once the connection is dropped.
    line: Option<(Box<dyn MasterPty + Send>, std::fs::File)>,
    child: Box<dyn Child + Send + Sync>,
    output: Arc<Mutex<Output>>,
}

impl Terminal {
    pub fn open(net: &Net, arguments: &str) -> Self {
        Self::shell(net, &format!("exec \"$0\" {arguments}"))
    }

    /// The program is `$0`.
    pub fn shell(net: &Net, script: &str) -> Self {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", script, PROGRAM]);
        command.cwd(net.path(""));
        command.env_remove("NO_COLOR");
        command.env("LC_ALL", "C.UTF-8");
        command.env("TERM", "xterm-256color");
        ["XDG_CONFIG_HOME", "TMPDIR"]
            .into_iter()
            .for_each(|name| command.env(name, net.path("")));
        let child = pair.slave.spawn_command(command).unwrap();
        // SAFETY: the master is open here, and only a duplicate of it is kept.
        #[allow(unsafe_code)]
        let file = unsafe { BorrowedFd::borrow_raw(pair.master.as_raw_fd().unwrap()) }
            .try_clone_to_owned()
            .unwrap();
        let (file, [rows, columns]) = (
            std::fs::File::from(file),
            [24, 80].map(|it| NonZeroU16::new(it).unwrap()),
        );
        let output = Arc::new(Mutex::new(Output {
            parser: vt100::Parser::new(rows, columns, 0),
            bytes: vec![],
            is_connected: true,
        }));
        let (mut reader, shared) = (file.try_clone().unwrap(), output.clone());
        // It never blocks for long, so that it lets go of the terminal when the connection is dropped.
        std::thread::spawn(move || {
            let (mut chunk, wait) = (
                [0; 8192],
                Timespec {
                    tv_sec: 0,
                    tv_nsec: 20_000_000,
                },
            );
            while shared.lock().unwrap().is_connected {
                if rustix::event::poll(&mut [PollFd::new(&reader, PollFlags::IN)], Some(&wait))
                    == Ok(1)
                {
                    let Ok(count @ 1..) = reader.read(&mut chunk) else {
                        return;
                    };
                    let mut output = shared.lock().unwrap();
                    output.parser.process(&chunk[..count]);
                    output.bytes.extend(&chunk[..count]);
                }
            }
        });
        Self {
            line: Some((pair.master, file)),
            child,
            output,
        }
    }

    pub fn type_in(&mut self, keys: &str) -> &mut Self {
        self.line
            .as_mut()
            .unwrap()
            .1
            .write_all(keys.as_bytes())
            .unwrap();
        self
    }

    pub fn screen(&self) -> String {
        self.output.lock().unwrap().parser.screen().contents()
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.output.lock().unwrap().bytes.clone()
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Self {
        eventually(
            || self.screen().contains(text),
            || format!("no {text:?} in\n{}", self.screen()),
        );
        self
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Self {
        rustix::process::kill_process(
            Pid::from_raw(self.child.process_id().unwrap() as i32).unwrap(),
            signal,
        )
        .unwrap();
        self
    }

    pub fn drop_connection(&mut self) {
        self.output.lock().unwrap().is_connected = false;
        self.line = None;
    }

    #[track_caller]
    pub fn wait_until_restored(&mut self) -> &mut Self {
        let is_restored = || {
            let modes = rustix::termios::tcgetattr(&self.line.as_ref().unwrap().1)
                .unwrap()
                .local_modes;
            let output = self.output.lock().unwrap();
            let screen = output.parser.screen();
            modes.contains(rustix::termios::LocalModes::ICANON | rustix::termios::LocalModes::ECHO)
                && !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste())
        };
        eventually(is_restored, || "the terminal was not restored".into());
        self
    }

    #[track_caller]
    pub fn exit_code(&mut self) -> u32 {
        let mut status = None;
        let has_ended = || {
            status = self.child.try_wait().unwrap();
            status.is_some()
        };
        eventually(has_ended, || "it did not end".into());
        std::thread::sleep(Duration::from_millis(30));
        status.unwrap().exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            self.signal(Signal::KILL).child.wait().unwrap();
        }
    }
}
