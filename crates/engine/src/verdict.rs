//! Verdicts, and the findings behind them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The outcome for a sample, a test or a run. The greater is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Every required exposure and check has evidence, and all met their limits.
    Pass,
    /// Work or a person is still awaited.
    Pending,
    /// The bench, not the sample, spoiled the test.
    Invalid,
    /// A sample missed a criterion.
    Fail,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Pending => "pending",
            Self::Invalid => "invalid",
            Self::Fail => "fail",
        })
    }
}

/// Something found about one sample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// What it does to the sample's verdict.
    pub severity: Severity,
    /// What was found, with the figures and the limit.
    pub text: String,
}

/// What a finding does to its sample's verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    /// Nothing; it is only recorded.
    Remark,
    /// The sample cannot be judged.
    Invalid,
    /// The sample fails.
    Fail,
}
