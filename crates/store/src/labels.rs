//! What people find runs by.

use std::collections::HashMap;

use sqlx::query_as;

use crate::database::json_from;
use crate::{Header, Reader, Reply, RunId};

/// A run's lot and serial numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Labels {
    /// The lot, if one was named.
    pub lot: Option<String>,
    /// Every sample that has been loaded, once.
    pub serials: Vec<String>,
}

impl Header {
    /// The lot that the samples come from.
    pub fn lot(&self) -> Option<&str> {
        self.request["lot"].as_str()
    }
}

impl Reader {
    /// The labels of every run.
    pub fn labels(&self) -> Reply<HashMap<RunId, Labels>> {
        self.call(async |db| {
            let runs = query_as(
                "SELECT id, json_extract(request, '$.lot'), \
                 (SELECT json_group_array(DISTINCT serial) FROM samples WHERE run = key) FROM runs",
            );
            let labelled = |(id, lot, serials): (String, Option<String>, String)| {
                let serials = json_from(&serials, "the list of samples")?;
                Ok((RunId(id), Labels { lot, serials }))
            };
            runs.fetch_all(db)
                .await?
                .into_iter()
                .map(labelled)
                .collect()
        })
    }
}
