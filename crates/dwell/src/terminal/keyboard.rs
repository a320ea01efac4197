//! Lines from standard input, read only while one is wanted.

use std::io::{BufRead, IsTerminal, Read, stdin};
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

/// A line that comes this soon after a question was typed before it, and is no answer to it.
const TYPED_AHEAD: Duration = Duration::from_millis(150);
const LONGEST_LINE: u64 = 16 * 1024;

pub(crate) struct Keyboard {
    reading: Option<oneshot::Receiver<Option<String>>>,
    asked: Instant,
    closed: bool,
}

impl Keyboard {
    pub(crate) fn new() -> Self {
        Self {
            reading: None,
            asked: Instant::now(),
            closed: false,
        }
    }

    /// Notes that a new question has just been shown.
    pub(crate) fn asked(&mut self) {
        self.asked = Instant::now();
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed
    }

    /// The next line; none once the input has ended. Dropping the future loses nothing.
    pub(crate) async fn line(&mut self) -> Option<String> {
        while !self.closed {
            if self.reading.is_none() && in_background() {
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
            let line = self
                .reading
                .get_or_insert_with(read_line)
                .await
                .ok()
                .flatten();
            (self.reading, self.closed) = (None, line.is_none());
            if !(stdin().is_terminal() && self.asked.elapsed() < TYPED_AHEAD) {
                return line;
            }
        }
        None
    }
}

/// The shell freezes a background job that reads its terminal.
fn in_background() -> bool {
    rustix::termios::tcgetpgrp(stdin()).is_ok_and(|group| group != rustix::process::getpgrp())
}

fn read_line() -> oneshot::Receiver<Option<String>> {
    let (send, receive) = oneshot::channel();
    // If no thread can be had, the dropped sender reads as the end of the input.
    let _ = std::thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        let read = stdin()
            .lock()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut bytes);
        let line = read
            .ok()
            .filter(|count| *count > 0)
            .map(|_| String::from_utf8_lossy(&bytes).into());
        let _ = send.send(line);
    });
    receive
}
