//! `dwell notify`

use serde_json::json;

use crate::terminal::table;
use crate::{Context, Exit, Failure};

#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let notifier = cx.notifier()?.ok_or_else(|| {
            Failure::new(
                "no destination is set. Add [notify.email] or [notify.webhook.NAME] to a file of \
                 settings, and name it with --settings",
            )
        })?;
        let outcomes = notifier.try_out();
        let listed = outcomes.iter().map(|(name, sent)| match sent {
            Ok(()) => json!({"name": name, "ok": true}),
            Err(cause) => json!({"name": name, "ok": false, "error": cause}),
        });
        cx.print(&json!({"destinations": listed.collect::<Vec<_>>()}), || {
            let rows = outcomes.iter().map(|(name, sent)| match sent {
                Ok(()) => [name.clone(), "sent".into()],
                Err(cause) => [name.clone(), format!("FAILED: {cause}")],
            });
            table(["Destination", "Trial message"], rows)
        });
        Ok(Exit::unless_fault(
            outcomes.iter().any(|(_, sent)| sent.is_err()),
        ))
    }
}
