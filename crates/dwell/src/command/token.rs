//! `dwell token`, `dwell login` and `dwell logout`

use std::time::Duration;

use dwell_profile::parse_duration;
use dwell_server::Accounts;
use dwell_server::wire::{Role, Token, TokenRow};
use serde_json::json;

use crate::remote::Remote;
use crate::terminal::{local_time, password, say, table};
use crate::{Context, Exit, Failure};

#[derive(clap::Subcommand)]
pub(crate) enum Args {
    /// Make a token for a script or a monitor, and print it once
    Create {
        /// The account that it acts as
        name: String,
        /// A lower role than the account's
        #[arg(long)]
        role: Option<Role>,
        /// How long it works
        #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "8760 h")]
        lasts: Duration,
        /// What it is for
        #[arg(long, value_name = "TEXT", default_value = "")]
        label: String,
    },
    /// List the tokens that work, logins included
    List,
    /// End a token at once
    Revoke {
        /// Its id in the list
        id: String,
    },
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let accounts = Accounts::of(&cx.data);
        match self {
            Self::Create {
                name,
                role,
                lasts,
                label,
            } => {
                hand_out(&accounts.create_token(&name, role, lasts, &label)?, cx);
            }
            Self::List => {
                let tokens = accounts.tokens()?;
                let header = ["Id", "Account", "Role", "Expires", "Label"];
                cx.print(&json!({"tokens": tokens}), || {
                    table(header, tokens.iter().map(row))
                });
            }
            Self::Revoke { id } => {
                let token = accounts.revoke(&id)?;
                cx.print(&token, || {
                    format!("Revoked {} of {}.", token.id, token.user)
                });
            }
        }
        Ok(Exit::Success)
    }
}

#[derive(clap::Args)]
pub(crate) struct Login {
    /// The account. Its password is asked for, or read from standard input
    name: String,
    #[command(flatten)]
    remote: Remote,
}

impl Login {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let client = self.remote.client(cx)?;
        hand_out(&client.log_in(&self.name, &password("Password: ")?)?, cx);
        Ok(Exit::Success)
    }
}

pub(crate) fn log_out(remote: &Remote, cx: &Context) -> Result<Exit, Failure> {
    remote.client(cx)?.log_out()?;
    cx.print(&json!({}), || "Logged out.".into());
    Ok(Exit::Success)
}

/// Standard output gets the token alone, for `export DWELL_TOKEN=$(...)`.
fn hand_out(token: &Token, cx: &Context) {
    let TokenRow {
        id,
        user,
        role,
        expires_utc,
        ..
    } = &token.row;
    let until = local_time(*expires_utc);
    say(&format!(
        "Token {id} acts as {user} ({role}) until {until}. Give it as DWELL_TOKEN."
    ));
    cx.print(token, || token.token.clone());
}

fn row(token: &TokenRow) -> [String; 5] {
    [
        token.id.clone(),
        token.user.clone(),
        token.role.to_string(),
        local_time(token.expires_utc),
        token.label.clone(),
    ]
}
