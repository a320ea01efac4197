//! `dwell answer`

use std::io::stdin;

use dwell_engine::{Moment, Question};
use dwell_server::wire::{self, Answer};

use crate::remote::{Remote, chosen, show};
use crate::terminal::{Reply, dialogue, say};
use crate::{Context, Exit, Failure};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A run's id, the start of one, or `latest` [default: the only unfinished run]
    run: Option<String>,
    /// The question's number, so that the answer cannot go to another
    question: Option<u32>,
    /// What you would type at the question, or the API's JSON [default: ask]
    answer: Option<String>,
    #[command(flatten)]
    remote: Remote,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let client = self.remote.client(cx)?;
        let run = client.status(&chosen(&client, self.run)?)?;
        let id = &run.row.run;
        let Some(prompt) = &run.prompt else {
            return Err(Failure::new(format!("run {id} has no open question")));
        };
        if let Some(number) = self.question.filter(|number| *number != prompt.id) {
            return Err(Failure::new(format!(
                "question {number} is not open; question {} is: {}",
                prompt.id, prompt.text
            )));
        }
        let answer = match self.answer {
            Some(text) if text.trim_start().starts_with('{') => serde_json::from_str(&text)?,
            Some(text) => given(&run, prompt, &text)?,
            None => asked(&run, prompt)?,
        };
        show(&client.answer(id, prompt.id, &answer)?, cx)
    }
}

fn given(run: &wire::Run, prompt: &wire::Prompt, text: &str) -> Result<Answer, Failure> {
    let mut dialogue = dialogue(run, prompt);
    let mut reply = dialogue.reply(text);
    // An argument is the whole list, where a terminal waits for an empty line.
    if matches!(
        (&reply, &prompt.question),
        (Reply::More(_), Question::Load { .. })
    ) {
        reply = dialogue.reply("");
    }
    match reply {
        Reply::Answer(answer) => Ok(Answer(answer)),
        Reply::More(hint) => Err(Failure::new(format!("that is no answer. {}", hint.trim()))),
    }
}

fn asked(run: &wire::Run, prompt: &wire::Prompt) -> Result<Answer, Failure> {
    let mut dialogue = dialogue(run, prompt);
    say(&dialogue.question(Moment(0)));
    for line in stdin().lines() {
        match dialogue.reply(&line?) {
            Reply::Answer(answer) => return Ok(Answer(answer)),
            Reply::More(text) => say(&text),
        }
    }
    Err(Failure::new("the input ended without an answer"))
}
