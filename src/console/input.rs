//! Keys from the terminal's bytes, however the network has cut them into packets.

use std::io;
use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEventKind};
use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::io::Errno;

use super::message::Message;
use super::terminal;

const ESCAPE: u8 = 0x1b;
/// How long a lone escape byte waits for the rest of a sequence before it is the Esc key.
const ESCAPE_WAIT: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 100_000_000,
};
/// How often input that belongs to another program is looked at again.
const AWAY_WAIT: Duration = Duration::from_millis(50);

#[derive(Default)]
struct Decoder {
    /// The start of a sequence that is not whole yet.
    pending: Vec<u8>,
    /// The last byte was taken for the Esc key because nothing followed it in time.
    has_timed_out: bool,
}

impl Decoder {
    fn may_be_escape_key(&self) -> bool {
        self.pending == [ESCAPE]
    }

    fn time_out(&mut self) -> Event {
        self.pending.clear();
        self.has_timed_out = true;
        Event::Key(KeyCode::Esc.into())
    }

    fn feed(&mut self, packet: &[u8]) -> Vec<Event> {
        let mut events = Vec::new();
        // The rest of a sequence that came too late must still not be taken for shortcuts.
        if std::mem::take(&mut self.has_timed_out) && matches!(packet, [b'[' | b'O', _, ..]) {
            self.pending.push(ESCAPE);
        }
        for (index, &byte) in packet.iter().enumerate() {
            // Alt and a letter come in one packet. Esc and then a letter come in two.
            let is_next_key = byte == ESCAPE || index == 0 && !matches!(byte, b'[' | b'O');
            if self.may_be_escape_key() && is_next_key {
                self.pending.clear();
                events.push(Event::Key(KeyCode::Esc.into()));
            }
            self.pending.push(byte);
            if self.may_be_escape_key() {
                continue;
            }
            match terminput::Event::parse_from(&self.pending) {
                Ok(None) => continue,
                Ok(Some(event)) => events.extend(terminput_crossterm::to_crossterm(event)),
                // A sequence that means nothing here is dropped.
                Err(_) => {}
            }
            self.pending.clear();
        }
        events
    }
}

/// Returns when the connection is gone.
fn read_until_hang_up(tell: impl Fn(Event)) {
    let (input, mut decoder, mut packet) = (io::stdin(), Decoder::default(), [0; 4096]);
    loop {
        let mut watched = [PollFd::new(&input, PollFlags::IN)];
        let wait = decoder.may_be_escape_key().then_some(&ESCAPE_WAIT);
        let ready = rustix::event::poll(&mut watched, wait);
        let is_gone = !(watched[0].revents() - PollFlags::IN).is_empty();
        match ready {
            Err(Errno::INTR) => {}
            Err(_) => return,
            Ok(0) => tell(decoder.time_out()),
            Ok(_) if is_gone => return,
            Ok(_) if !terminal::is_taken() => std::thread::sleep(AWAY_WAIT),
            Ok(_) => match rustix::io::read(&input, &mut packet) {
                Ok(count @ 1..) => decoder.feed(&packet[..count]).into_iter().for_each(&tell),
                Err(Errno::INTR | Errno::AGAIN) => {}
                Ok(0) | Err(_) => return,
            },
        }
    }
}

/// Reads on a thread of its own, which is never waited for.
pub fn listen(tell: impl Fn(Message) + Send + 'static, hung_up: impl FnOnce() + Send + 'static) {
    std::thread::spawn(move || {
        read_until_hang_up(|event| match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => tell(Message::Key(key)),
            Event::Paste(text) => tell(Message::Paste(text)),
            Event::Mouse(mouse) => tell(Message::Mouse(mouse)),
            _ => {}
        });
        hung_up();
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(code: KeyCode) -> Event {
        Event::Key(code.into())
    }

    #[test]
    fn a_sequence_means_the_same_wherever_it_is_cut() {
        for (text, event) in [
            ("\x1b[C", key(KeyCode::Right)),
            ("\x1bOA", key(KeyCode::Up)),
            ("\x1b[6~", key(KeyCode::PageDown)),
            ("ü", key(KeyCode::Char('ü'))),
            ("\x1b[200~2d\x1by\x1b[201~", Event::Paste("2d\x1by".into())),
        ] {
            for size in 1..=text.len() {
                let mut decoder = Decoder::default();
                let packets = text.as_bytes().chunks(size);
                let events: Vec<_> = packets.flat_map(|it| decoder.feed(it)).collect();
                assert_eq!(events, std::slice::from_ref(&event), "{text:?} by {size}");
            }
        }
    }

    #[test]
    fn esc_is_a_key_of_its_own_and_a_late_rest_is_no_shortcut() {
        let mut decoder = Decoder::default();
        assert_eq!(decoder.feed(b"\x1b\x1b"), [key(KeyCode::Esc)]);
        assert_eq!(
            decoder.feed(b"q"),
            [KeyCode::Esc, KeyCode::Char('q')].map(key)
        );
        assert_eq!(decoder.feed(b"\x1b"), []);
        assert_eq!(decoder.time_out(), key(KeyCode::Esc));
        assert_eq!(decoder.feed(b"[C"), [key(KeyCode::Right)]);
    }
}
