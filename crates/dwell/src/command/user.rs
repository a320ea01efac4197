//! `dwell user`

use dwell_server::Accounts;
use dwell_server::wire::{Account, Role};
use serde_json::json;

use crate::terminal::{local_time, new_password, say, table};
use crate::{Context, Exit, Failure};

#[derive(clap::Subcommand)]
pub(crate) enum Args {
    /// Make an account. Its password is asked for, or read from standard input
    Add {
        name: String,
        /// viewer, operator or engineer
        #[arg(long)]
        role: Role,
    },
    /// List the accounts
    List,
    /// Change a password, and end the logins made with the old one
    Password { name: String },
    /// Remove an account and its tokens
    Remove { name: String },
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let accounts = Accounts::of(&cx.data);
        let (account, done) = match self {
            Self::Add { name, role } => (accounts.add(&name, role, &new_password()?)?, "Added"),
            Self::Password { name } => {
                let account = accounts.set_password(&name, &new_password()?)?;
                (account, "Changed the password of")
            }
            Self::Remove { name } => {
                let account = accounts.remove(&name)?;
                if accounts.list()?.is_empty() {
                    say("warning: no account is left, so a daemon on loopback asks for none");
                }
                (account, "Removed")
            }
            Self::List => {
                let users = accounts.list()?;
                cx.print(&json!({"users": users}), || {
                    table(["Name", "Role", "Made"], users.iter().map(row))
                });
                return Ok(Exit::Success);
            }
        };
        let folder = cx.data.display();
        cx.print(&account, || {
            format!("{done} {} ({}) in {folder}.", account.name, account.role)
        });
        Ok(Exit::Success)
    }
}

fn row(account: &Account) -> [String; 3] {
    let made = local_time(account.created_utc);
    [account.name.clone(), account.role.to_string(), made]
}
