//! What is sent, whatever the way.

use jiff::Timestamp;
use jiff::tz::TimeZone;

const LONGEST_SUBJECT: usize = 160;
const SIMULATED: &str = "SIMULATED: this run used no real instrument or sample.";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Message {
    /// The same on every try, so that a receiver can drop a repeat.
    pub(crate) id: String,
    pub(crate) event: Event,
    pub(crate) run: String,
    pub(crate) simulated: bool,
    pub(crate) time: Timestamp,
    pub(crate) headline: String,
    pub(crate) detail: String,
    /// How many messages before this one a full queue has lost.
    pub(crate) dropped: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Person,
    Failure,
    Alarm,
    End,
    Trial,
}

impl Event {
    /// Those that a destination may choose among.
    pub(crate) const CHOICES: [Self; 4] = [Self::Person, Self::Failure, Self::Alarm, Self::End];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Person => "person",
            Self::Failure => "failure",
            Self::Alarm => "alarm",
            Self::End => "end",
            Self::Trial => "trial",
        }
    }
}

impl Message {
    /// One short line, whatever a user typed into a serial number or a test's name.
    pub(crate) fn subject(&self, station: &str) -> String {
        let mark = if self.simulated { "SIMULATED " } else { "" };
        let whole = format!("{mark}[{station}] {}", self.headline);
        let words = whole.split(|c: char| c.is_control() || c.is_whitespace());
        let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>();
        // Mail programs would decode anything that looks like an encoded word.
        let line = line.join(" ").replace("=?", "= ?");
        match line.char_indices().nth(LONGEST_SUBJECT) {
            Some((end, _)) => format!("{}…", line.get(..end).unwrap_or_default()),
            None => line,
        }
    }

    pub(crate) fn body(&self) -> String {
        let mark = self.simulated.then(|| format!("{SIMULATED}\n\n"));
        let mut body = format!("{}{}\n\n", mark.unwrap_or_default(), self.detail);
        if !self.run.is_empty() {
            body += &format!("Run: {}\n", self.run);
        }
        body += &format!("Time: {}\n", local(self.time));
        if self.dropped > 0 {
            body += &format!("Earlier messages lost to a full queue: {}\n", self.dropped);
        }
        body
    }
}

pub(crate) fn local(time: Timestamp) -> String {
    let time = time.to_zoned_datetime(TimeZone::system());
    time.strftime("%a %-d %b %Y %H:%M %Z").to_string()
}
