//! What came of a case.

use crate::script::{Route, Script};

pub struct CaseResult {
    pub group: String,
    pub name: String,
    pub rule: String,
    pub verdict: Verdict,
    /// Whether the report shows a difference, or only counts it.
    pub is_shown: bool,
}

pub enum Verdict {
    Passed,
    /// It differs where the assignment does not decide.
    Noted(Difference),
    Failed(Difference),
    /// It was not run, because too many others had hung.
    Skipped,
}

pub struct Difference {
    pub symptom: Symptom,
    pub route: Route,
    pub program: String,
    pub expected: String,
    pub got: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Symptom {
    #[error("wrong result")]
    WrongResult,
    #[error("it went on where it should have stopped with an error")]
    WentOn,
    #[error("it gave no error message")]
    Silence,
    #[error("it was killed by a signal")]
    Crash,
    #[error("it did not end in time")]
    Hang,
    #[error("it wrote without end")]
    Flood,
    #[error("the script's own expectations are wrong, so it was not tried")]
    BadScript,
}

impl CaseResult {
    pub fn of(script: &Script, verdict: Verdict) -> Self {
        let Script { group, name, rule, .. } = script;
        Self {
            group: group.clone(),
            name: name.clone(),
            rule: rule.clone(),
            verdict,
            is_shown: true,
        }
    }
}

impl Verdict {
    /// Where the result is open, only what no implementation may do is a failure.
    pub fn of(difference: Option<Difference>, is_open: bool) -> Self {
        match difference {
            None => Self::Passed,
            Some(found) if is_open && found.symptom.is_a_matter_of_opinion() => Self::Noted(found),
            Some(found) => Self::Failed(found),
        }
    }

    pub fn difference(&self) -> Option<&Difference> {
        match self {
            Self::Noted(difference) | Self::Failed(difference) => Some(difference),
            Self::Passed | Self::Skipped => None,
        }
    }
}

impl Symptom {
    pub fn is_a_matter_of_opinion(self) -> bool {
        matches!(self, Self::WrongResult | Self::WentOn | Self::Silence)
    }
}
