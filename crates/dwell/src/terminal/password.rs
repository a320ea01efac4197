//! Passwords: typed unseen at a terminal, or else the first line of standard input.

use std::io::{IsTerminal, stdin};

use crate::Failure;

pub(crate) fn password(prompt: &str) -> Result<String, Failure> {
    if stdin().is_terminal() {
        return Ok(rpassword::prompt_password(prompt)?);
    }
    let line = stdin().lines().next().transpose()?;
    line.ok_or_else(|| Failure::new("no password came on standard input"))
}

pub(crate) fn new_password() -> Result<String, Failure> {
    let first = password("New password: ")?;
    if stdin().is_terminal() && password("Again: ")? != first {
        return Err(Failure::new(
            "the two passwords differ; nothing has changed",
        ));
    }
    Ok(first)
}
