//! Files that people attach to an inspection.

use dwell_engine::{Answer, Attachment, Order};
use dwell_inspection::Photo;
use dwell_store::{File, RunId};

use super::Station;
use crate::Error;

impl Station {
    /// Stores a file with a run that is under way, for an answer to name. A PNG or a JPEG must be
    /// whole, and within [`Photo`]'s limit on pixels. It works on the caller's thread.
    pub async fn attach(
        &self,
        id: &RunId,
        name: &str,
        bytes: Vec<u8>,
    ) -> Result<Attachment, Error> {
        self.core
            .find(id)
            .ok_or_else(|| Error::NoSuchRun(id.to_string()))?;
        if bytes.len() <= File::MOST_BYTES && Photo::media_type(&bytes).is_some() {
            Photo::decode(&bytes).map_err(|cause| Error::Refused(cause.to_string()))?;
        }
        let file = File::new(bytes).map_err(|cause| Error::Refused(cause.to_string()))?;
        let attachment = file.named(name.trim());
        self.core.store.attach(id, file).await?;
        Ok(attachment)
    }

    /// A journal must not name a file that the store lacks.
    pub(super) async fn check_attachments(&self, id: &RunId, order: &Order) -> Result<(), Error> {
        let Order::Answer {
            answer: Answer::Inspected { attachments, .. },
            ..
        } = order
        else {
            return Ok(());
        };
        for attachment in attachments {
            match self.core.store.attachment(id, &attachment.sha256).await {
                Err(missing @ dwell_store::Error::NoSuchAttachment(_)) => {
                    return Err(Error::Refused(missing.to_string()));
                }
                other => drop(other?),
            }
        }
        Ok(())
    }
}
