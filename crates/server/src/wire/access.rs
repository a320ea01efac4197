//! Accounts, tokens and the daemon itself.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What someone may do. Each role includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// Reads everything.
    Viewer,
    /// Submits built-in profiles, and gives orders to runs.
    Operator,
    /// Submits any profile, overrides the sample rules and asks for a handover.
    Engineer,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&super::spelt(self))
    }
}

impl FromStr for Role {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut roles = [Self::Viewer, Self::Operator, Self::Engineer].into_iter();
        let found = roles.find(|role| role.to_string().eq_ignore_ascii_case(text.trim()));
        found.ok_or("use viewer, operator or engineer")
    }
}

/// An account.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Account {
    /// The name that the journal shows.
    pub name: String,
    /// What it may do.
    pub role: Role,
    /// When it was made.
    pub created_utc: Timestamp,
}

/// A name and its password.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Login {
    /// The account's name.
    pub name: String,
    /// Its password.
    #[schema(format = Password)]
    pub password: String,
}

/// A new token. This is the only time that it is shown.
#[derive(Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Token {
    /// Send it as `Authorization: Bearer TOKEN`.
    pub token: String,
    /// What lists show of it.
    #[serde(flatten)]
    pub row: TokenRow,
}

/// What is known of a token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TokenRow {
    /// Names the token, and is no secret.
    pub id: String,
    /// The account that it acts as.
    pub user: String,
    /// What it may do.
    pub role: Role,
    /// What it is for.
    pub label: String,
    /// When it was made.
    pub created_utc: Timestamp,
    /// When it stops working.
    pub expires_utc: Timestamp,
}

/// The daemon, and what it takes the caller for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Daemon {
    /// The release of Dwell.
    pub version: String,
    /// Whether its lab is simulated.
    pub simulated: bool,
    /// The time now. A simulated lab has a clock of its own.
    pub utc: Timestamp,
    /// The name that the caller's actions are journalled by.
    pub user: String,
    /// What the caller may do.
    pub role: Role,
    /// Until then, stopping the daemon leaves the samples on.
    pub handover_until_utc: Option<Timestamp>,
}
