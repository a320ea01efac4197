//! The accounts and tokens of a data folder.
//!
//! Every call reads the file afresh, so a change by another process counts at once. Calls block.

mod file;
mod secret;

use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;

use crate::wire::{Account, Role, Token, TokenRow};
use file::{Contents, StoredToken, StoredUser};

/// Who acts while there are no accounts, unless the client gives a name.
pub(crate) const LOCAL: &str = "local";
const LONGEST_NAME: usize = 64;
const PASSWORD_LENGTH: std::ops::RangeInclusive<usize> = 10..=256;
/// An account's oldest login ends when it makes one more than this.
const MOST_LOGINS: usize = 50;

/// The accounts of one data folder. It may be used beside the daemon that owns the folder.
#[derive(Clone, Debug)]
pub struct Accounts {
    folder: PathBuf,
}

/// Why accounts could not be read or changed. Nothing has changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AccountError {
    /// The request is wrong in itself.
    #[error("{0}")]
    Refused(String),
    /// The file cannot be used.
    #[error("cannot use {}: {cause}", path.display())]
    File {
        /// The accounts file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
}

/// What a token, or the lack of one, amounts to.
pub(crate) enum Standing {
    NoAccounts,
    Unknown,
    Known(TokenRow),
}

impl Accounts {
    /// The accounts in `folder`. Nothing is read yet.
    pub fn of(folder: impl AsRef<Path>) -> Self {
        let folder = folder.as_ref().into();
        Self { folder }
    }

    /// Every account, oldest first.
    pub fn list(&self) -> Result<Vec<Account>, AccountError> {
        let users = file::read(&self.folder)?.users;
        Ok(users.iter().map(StoredUser::account).collect())
    }

    /// Makes an account. Letter case does not tell names apart.
    pub fn add(&self, name: &str, role: Role, password: &str) -> Result<Account, AccountError> {
        let name = checked_name(name).map_err(AccountError::Refused)?;
        if same(name, LOCAL) {
            return refuse("`local` stands for anyone at this machine; choose another name");
        }
        let user = StoredUser {
            name: name.into(),
            role,
            created: now(),
            password_hash: hash(password)?,
            tokens: Vec::new(),
        };
        file::change(&self.folder, |contents| {
            if contents.users.iter().any(|known| same(&known.name, name)) {
                return refuse(format!(
                    "there is an account {name} already; choose another name"
                ));
            }
            let account = user.account();
            contents.users.push(user);
            Ok(account)
        })
    }

    /// Removes an account, and its tokens with it.
    pub fn remove(&self, name: &str) -> Result<Account, AccountError> {
        file::change(&self.folder, |contents| {
            let account = user(contents, name)?.account();
            contents.users.retain(|user| user.name != account.name);
            Ok(account)
        })
    }

    /// Changes a password, and ends the logins made with the old one.
    pub fn set_password(&self, name: &str, password: &str) -> Result<Account, AccountError> {
        let hash = hash(password)?;
        file::change(&self.folder, |contents| {
            let user = user(contents, name)?;
            user.password_hash = hash;
            user.tokens.retain(|token| !token.login);
            Ok(user.account())
        })
    }

    /// Makes a token that acts as the account `name`, in its role or a lower one.
    pub fn create_token(
        &self,
        name: &str,
        role: Option<Role>,
        life: Duration,
        label: &str,
    ) -> Result<Token, AccountError> {
        if label.chars().count() > LONGEST_NAME || label.chars().any(char::is_control) {
            return refuse(format!(
                "that label cannot be used; give one line of at most {LONGEST_NAME} characters"
            ));
        }
        file::change(&self.folder, |contents| {
            let user = user(contents, name)?;
            match role.unwrap_or(user.role) {
                role if role <= user.role => issue(user, role, life, label, false),
                role => refuse(format!(
                    "{} has the role {}, so a token cannot have {role}; choose a lower role",
                    user.name, user.role
                )),
            }
        })
    }

    /// Every token that has not expired, logins included.
    pub fn tokens(&self) -> Result<Vec<TokenRow>, AccountError> {
        let users = file::read(&self.folder)?.users;
        let rows = users
            .iter()
            .flat_map(|user| user.tokens.iter().map(|token| user.row(token)));
        Ok(rows.collect())
    }

    /// Ends the token with this id.
    pub fn revoke(&self, id: &str) -> Result<TokenRow, AccountError> {
        file::change(&self.folder, |contents| {
            for user in &mut contents.users {
                if let Some(place) = user.tokens.iter().position(|token| same(&token.id, id)) {
                    let token = user.tokens.remove(place);
                    return Ok(user.row(&token));
                }
            }
            // The id is not repeated, since it may be a whole token given by mistake.
            refuse("no token has that id; `dwell token list` shows the ids")
        })
    }

    /// A new token, if the password is right. An unknown name takes as long as a known one.
    pub(crate) fn log_in(
        &self,
        name: &str,
        password: &str,
        life: Duration,
    ) -> Result<Option<Token>, AccountError> {
        let mut contents = file::read(&self.folder)?;
        let hash = user(&mut contents, name).ok().map(|u| &*u.password_hash);
        if !secret::verify_password(password, hash) {
            return Ok(None);
        }
        file::change(&self.folder, |contents| {
            // The account may have changed while the password was checked.
            let unchanged = |user: &&mut StoredUser| Some(&*user.password_hash) == hash;
            let Some(user) = user(contents, name).ok().filter(unchanged) else {
                return Ok(None);
            };
            if user.tokens.iter().filter(|token| token.login).count() >= MOST_LOGINS
                && let Some(oldest) = user.tokens.iter().position(|token| token.login)
            {
                user.tokens.remove(oldest);
            }
            issue(user, user.role, life, "login", true).map(Some)
        })
    }

    pub(crate) fn standing(&self, token: Option<&str>) -> Result<Standing, AccountError> {
        let users = file::read(&self.folder)?.users;
        if users.is_empty() {
            return Ok(Standing::NoAccounts);
        }
        // Comparing digests tells nothing of a token, however long the comparison takes.
        let digest = token.map(secret::digest);
        let found = users.iter().find_map(|user| {
            let mut tokens = user.tokens.iter();
            let token = tokens.find(|token| Some(&token.sha256) == digest.as_ref());
            token.map(|token| user.row(token))
        });
        Ok(found.map_or(Standing::Unknown, Standing::Known))
    }
}

/// A person's name as the journal shows it, or what is wrong with it.
pub(crate) fn checked_name(name: &str) -> Result<&str, String> {
    let name = name.trim();
    let plain = |letter: char| letter.is_alphanumeric() || " .-_@'".contains(letter);
    if name.is_empty() || name.chars().count() > LONGEST_NAME || !name.chars().all(plain) {
        return Err(format!(
            "that name cannot be used; give 1 to {LONGEST_NAME} letters, digits, spaces or any \
             of . - _ @ '"
        ));
    }
    Ok(name)
}

fn issue(
    user: &mut StoredUser,
    role: Role,
    life: Duration,
    label: &str,
    login: bool,
) -> Result<Token, AccountError> {
    let created = now();
    let Ok(expires) = created.checked_add(life) else {
        return refuse("the token would last too long; give a shorter time");
    };
    let (id, token) = secret::draw_token().map_err(AccountError::Refused)?;
    let stored = StoredToken {
        id,
        sha256: secret::digest(&token),
        role,
        label: label.into(),
        login,
        created,
        expires,
    };
    let row = user.row(&stored);
    user.tokens.push(stored);
    Ok(Token { token, row })
}

fn user<'a>(contents: &'a mut Contents, name: &str) -> Result<&'a mut StoredUser, AccountError> {
    match contents.users.iter_mut().find(|u| same(&u.name, name)) {
        Some(user) => Ok(user),
        None => refuse(format!(
            "there is no account {name:?}; `dwell user list` shows the accounts"
        )),
    }
}

fn hash(password: &str) -> Result<String, AccountError> {
    if !PASSWORD_LENGTH.contains(&password.chars().count()) {
        return refuse(format!(
            "that password is too short or too long; give {} to {} characters",
            PASSWORD_LENGTH.start(),
            PASSWORD_LENGTH.end()
        ));
    }
    secret::hash_password(password).map_err(AccountError::Refused)
}

fn same(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

fn now() -> Timestamp {
    crate::wire::to_millisecond(Timestamp::now())
}

fn refuse<T>(text: impl Into<String>) -> Result<T, AccountError> {
    Err(AccountError::Refused(text.into()))
}
