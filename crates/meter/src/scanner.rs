//! A SCPI scanning meter, whoever made it.

use async_trait::async_trait;
use dwell_link::{Framing, Link, Reject, text};

use crate::{Accuracy, Error, ErrorKind, Identity, Input, InputKind, Meter, Result, Value, input};

/// What sets one scanner apart from another.
pub(crate) struct Dialect {
    pub(crate) title: &'static str,
    pub(crate) identities: &'static [&'static str],
    pub(crate) slots: u16,
    pub(crate) accuracy: Accuracy,
    /// The commands that set up the inputs of one kind, given as a channel list.
    pub(crate) set_up: fn(InputKind, &str) -> Vec<String>,
    /// The commands that make a channel list the scan.
    pub(crate) arm: fn(&str) -> Vec<String>,
    /// The commands of one scan of so many channels. The last gets value and channel in pairs.
    pub(crate) scan: fn(usize) -> Vec<String>,
}

pub(crate) struct Scanner {
    link: Link,
    dialect: &'static Dialect,
    inputs: Vec<Input>,
    /// Rising, and each only once.
    channels: Vec<u16>,
    scan: Vec<String>,
    is_set_up: bool,
}

impl Scanner {
    pub(crate) fn new(link: Link, dialect: &'static Dialect) -> Self {
        Self {
            link,
            dialect,
            inputs: Vec::new(),
            channels: Vec::new(),
            scan: Vec::new(),
            is_set_up: false,
        }
    }

    async fn recognise(&mut self) -> Result<String> {
        self.is_set_up = false;
        let Dialect {
            title, identities, ..
        } = self.dialect;
        let is_right = |identity: &str| {
            identities
                .iter()
                .any(|words| text::identity_matches(identity, words))
        };
        let identity = self
            .link
            .ask_identity(b"*IDN?\n", Framing::Line, &format!("a {title}"), is_right)
            .await?;
        self.link.identified(&identity)?;
        Ok(identity)
    }

    async fn prepare(&mut self) -> Result<()> {
        if self.link.needs_identity().await? {
            Box::pin(self.recognise()).await?;
        }
        if !self.is_set_up && !self.inputs.is_empty() {
            Box::pin(self.set_up()).await?;
        }
        Ok(())
    }

    async fn set_up(&mut self) -> Result<()> {
        let mut commands = Vec::new();
        let mut done = Vec::new();
        for kind in self.inputs.iter().map(|input| input.kind) {
            if !done.contains(&kind) {
                done.push(kind);
                let of_kind = |channel: &&u16| {
                    self.inputs.contains(&Input {
                        channel: **channel,
                        kind,
                    })
                };
                commands.extend((self.dialect.set_up)(
                    kind,
                    &list(self.channels.iter().filter(of_kind)),
                ));
            }
        }
        commands.extend((self.dialect.arm)(&list(self.channels.iter())));

        self.link.send(b"*CLS\n").await?;
        for command in commands {
            self.link.send(format!("{command}\n").as_bytes()).await?;
            let checked = self
                .link
                .query(b"SYST:ERR?\n", Framing::Line, no_error)
                .await;
            checked.map_err(|error| error.during(format_args!("after \"{command}\"")))?;
        }
        self.is_set_up = true;
        Ok(())
    }

    async fn scan_once(&mut self) -> Result<Vec<Option<Value>>> {
        self.prepare().await?;
        let Some((query, first)) = self.scan.split_last().filter(|_| !self.inputs.is_empty())
        else {
            return Ok(Vec::new());
        };
        for command in first {
            self.link.send(command.as_bytes()).await?;
        }
        let parse = |reply: &[u8]| values(reply, &self.channels, &self.inputs);
        self.link
            .query(query.as_bytes(), Framing::Line, parse)
            .await
    }
}

#[async_trait]
impl Meter for Scanner {
    async fn identify(&mut self) -> Result<Identity> {
        self.link.forget_identity();
        self.link.needs_identity().await?;
        Ok(Identity {
            text: self.recognise().await?,
        })
    }

    fn check_input(&self, input: Input) -> Result<()> {
        let Dialect { title, slots, .. } = self.dialect;
        if (1..=*slots).contains(&(input.channel / 100))
            && (1..=40).contains(&(input.channel % 100))
        {
            return Ok(());
        }
        Err(Error::unsupported(format!(
            "a {title} has no channel {}; write the slot (1 to {slots}) and then the input (01 to 40), such as 101",
            input.channel
        )))
    }

    async fn configure(&mut self, inputs: &[Input]) -> Result<()> {
        input::check_all(self, inputs)?;
        self.inputs = inputs.into();
        self.channels = inputs.iter().map(|input| input.channel).collect();
        self.channels.sort_unstable();
        self.channels.dedup();
        self.scan = (self.dialect.scan)(self.channels.len())
            .into_iter()
            .map(|command| command + "\n")
            .collect();
        self.is_set_up = false;
        self.prepare().await
    }

    async fn scan(&mut self) -> Result<Vec<Option<Value>>> {
        match self.scan_once().await {
            // A meter that lost power answers in its factory format. Setting it up cures that.
            Err(error) if error.kind() == ErrorKind::Reply => Box::pin(self.scan_once()).await,
            done => done,
        }
    }

    fn accuracy(&self) -> Accuracy {
        self.dialect.accuracy
    }
}

fn list<'a>(channels: impl Iterator<Item = &'a u16>) -> String {
    format!(
        "(@{})",
        channels.map(u16::to_string).collect::<Vec<_>>().join(",")
    )
}

fn no_error(reply: &[u8]) -> Result<(), Reject> {
    let code = text::clean(reply)?
        .split([',', ' '])
        .next()
        .unwrap_or_default();
    match code.parse::<i32>().map_err(|_| "is no error code")? {
        0 => Ok(()),
        _ => Err(Reject::Refused(
            "check that the card and its channels are fitted".into(),
        )),
    }
}

/// Each value comes with its channel, so none can be put down to another input.
fn values(reply: &[u8], channels: &[u16], inputs: &[Input]) -> Result<Vec<Option<Value>>, Reject> {
    const MISCOUNTED: &str = "does not hold one value for each channel";
    let mut found = vec![None; channels.len()];
    let mut fields = text::clean(reply)?.split(',');
    while let Some(value) = fields.next() {
        let channel = text::number(fields.next().ok_or(MISCOUNTED)?)?;
        let place = channels
            .iter()
            .position(|other| f64::from(*other) == channel);
        let slot = place
            .and_then(|place| found.get_mut(place))
            .ok_or(MISCOUNTED)?;
        if slot.replace(text::reading(value)?).is_some() {
            return Err(MISCOUNTED.into());
        }
    }
    let value_of = |input: &Input| {
        let place = channels.binary_search(&input.channel).ok();
        let reading = place
            .and_then(|place| *found.get(place)?)
            .ok_or(MISCOUNTED)?;
        Ok(reading.and_then(|number| input.kind.value(number)))
    };
    inputs.iter().map(value_of).collect()
}
