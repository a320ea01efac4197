//! The one shape of every refusal.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Why a request failed, and what to do.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Error {
    /// The kind of failure, for programs.
    pub code: Code,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
    /// Every problem of a profile or a submission; `cause` and `remedy` are the first one's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub problems: Vec<Problem>,
}

/// One problem of a profile or a submission.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Problem {
    /// Its line, counted from 1, where it has one.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

/// The kinds of failure. Each has one HTTP status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Code {
    /// 400: the request cannot be read.
    Malformed,
    /// 401: no valid token, or a wrong password.
    Unauthenticated,
    /// 403: too low a role.
    Forbidden,
    /// 403: a foreign `Host` or `Origin`.
    Foreign,
    /// 404.
    NotFound,
    /// 405.
    WrongMethod,
    /// 408: the body came too slowly.
    TooSlow,
    /// 409: it does not suit the state of the run or the lab.
    NotNow,
    /// 413.
    TooLarge,
    /// 415: the body is not `application/json`.
    NotJson,
    /// 422: it is wrong in itself.
    Refused,
    /// 429: past a limit; `Retry-After` says how long to wait.
    TooMany,
    /// 500: the data folder failed.
    Storage,
    /// 503: an instrument failed.
    Instrument,
    /// 503: the daemon is stopping.
    Stopping,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |line: Option<usize>, cause: &str, remedy: &str| {
            let problem = dwell_profile::Problem::new(cause, remedy);
            match line {
                Some(line) => problem.at(line).to_string(),
                None => problem.to_string(),
            }
        };
        let problems = self.problems.iter();
        let lines: Vec<_> = problems
            .map(|problem| spell(problem.line, &problem.cause, &problem.remedy))
            .collect();
        match lines.is_empty() {
            true => f.write_str(&spell(None, &self.cause, &self.remedy)),
            false => f.write_str(&lines.join("\n")),
        }
    }
}

impl std::error::Error for Error {}
