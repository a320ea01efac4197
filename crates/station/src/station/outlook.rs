//! What a station can tell of a run before it is submitted.

use super::admission::SIMULATED_CHAMBERS;
use super::{Site, Station, Submission};
use crate::Error;

impl Station {
    /// Each chamber's name, with those of its slots. A lab that is made for each run has none yet.
    pub fn chambers(&self) -> Vec<(String, Vec<String>)> {
        let Site::Lab(lab, _) = &self.core.site else {
            return SIMULATED_CHAMBERS
                .map(|name| (name.into(), Vec::new()))
                .into();
        };
        let chamber = |(index, name): (usize, &str)| {
            let slots = lab.slots.iter().filter(|slot| slot.chamber == index);
            (name.into(), slots.map(|slot| slot.name.clone()).collect())
        };
        lab.chamber_names().enumerate().map(chamber).collect()
    }

    /// The refusal or the warnings that [`submit`](Self::submit) would give now. It makes no run.
    pub async fn review(&self, submission: Submission) -> Result<Vec<String>, Error> {
        let core = self.core.clone();
        let review = async move {
            let _door = core.door.lock().await;
            Ok(core.examine(submission).await?.warnings)
        };
        self.thread.run(review).await?
    }
}
