//! Takes up the runs that an earlier process left unfinished.

use std::sync::Arc;

use dwell_engine::Record;
use dwell_profile::Profile;
use dwell_store::{Run, RunId};

use super::conduct::Job;
use super::submission::Kept;
use super::{Core, Site, draft};
use crate::Error;

impl Core {
    /// A real station leaves rehearsals alone, and a simulated one real runs.
    pub(super) async fn unfinished(&self) -> Result<Vec<Run>, Error> {
        let mut runs = Vec::new();
        for status in self.stored(self.store.runs()).await? {
            if status.ended.is_none()
                && status.position.entries > 0
                && self.find(&status.id).is_none()
            {
                let run = self.stored(self.store.run(status.id.as_str())).await?;
                if kept(&run).rehearsal.is_some() == matches!(self.site, Site::Simulated(_)) {
                    runs.push(run);
                }
            }
        }
        Ok(runs)
    }

    pub(super) async fn recover(
        self: Arc<Self>,
        reason: Option<String>,
        by: Option<String>,
    ) -> Result<Vec<RunId>, Error> {
        if reason
            .as_ref()
            .is_some_and(|reason| reason.trim().is_empty())
        {
            return Err(Error::Refused(
                "accepting changes needs a reason, which the report shows".into(),
            ));
        }
        let _door = self.door.lock().await;
        let mut jobs = Vec::new();
        for run in self.unfinished().await? {
            let id = run.status.id.clone();
            let accepted = reason.clone().map(|reason| (reason, by.clone()));
            // One damaged run must not keep the other chambers waiting.
            match self.job(run, accepted).await {
                Ok(job) => jobs.push(job),
                Err(cause) => tracing::error!(run = %id, "cannot be resumed: {cause}"),
            }
        }
        // A run that has samples under stress has its chamber before any that were queued.
        jobs.sort_by_key(|job| !job.record.has_begun());
        let ids = jobs.iter().map(|job| job.run.status.id.clone()).collect();
        jobs.into_iter().for_each(|job| self.take_on(job));
        Ok(ids)
    }

    async fn job(
        &self,
        run: Run,
        accepted: Option<(String, Option<String>)>,
    ) -> Result<Job, Error> {
        let profile = Arc::new(Profile::parse(&run.header.profile)?);
        let record = self.stored(self.store.resume(&run.status.id)).await?;
        let kept = kept(&run);
        if kept.rehearsal.is_none() {
            draft::require_confirmed(&profile, record.confirmed_by.is_some())?;
        }
        let venue = self.venue(&profile, kept.rehearsal.as_ref(), record.plan.slots.len())?;
        Ok(Job {
            run,
            record,
            profile,
            kept,
            venue,
            accepted,
            fresh: false,
        })
    }

    pub(super) async fn replay(&self, run: &Run) -> Result<Record, Error> {
        Ok(self.stored(self.store.record(&run.status)).await?)
    }
}

fn kept(run: &Run) -> Kept {
    serde_json::from_value(run.header.request.clone()).unwrap_or_default()
}
