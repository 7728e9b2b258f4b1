//! The result of a case.

use std::time::Duration;

use crate::cases::Case;
use crate::cases::feature::Feature;
use crate::compare::difference::Difference;
use crate::diagnosis::cause::{Cause, Diagnosis};

pub struct CaseResult {
    pub group: String,
    pub name: String,
    pub rule: String,
    pub verdict: Verdict,
    /// How long it took, with the search for its cause.
    pub time: Duration,
}

pub enum Verdict {
    Passed,
    /// It differs where the assignment does not decide.
    Noted(Box<Finding>),
    Failed(Box<Finding>),
    Skipped(SkipReason),
}

/// How a case differed, and why.
pub struct Finding {
    pub difference: Difference,
    pub diagnosis: Diagnosis,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SkipReason {
    BasicCheckFailed,
    TooManyHangs,
    Interrupted,
    MissingFeature(Feature),
}

impl CaseResult {
    pub fn new(case: &Case, verdict: Verdict) -> Self {
        Self {
            group: case.group.clone(),
            name: case.name.clone(),
            rule: case.rule.clone(),
            verdict,
            time: Duration::ZERO,
        }
    }

    pub fn is_skipped(&self, reason: SkipReason) -> bool {
        matches!(self.verdict, Verdict::Skipped(why) if why == reason)
    }

    pub fn full_name(&self) -> String {
        format!("{}/{}", self.group, self.name)
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.verdict, Verdict::Failed(_))
    }

    pub fn finding(&self) -> Option<&Finding> {
        match &self.verdict {
            Verdict::Noted(finding) | Verdict::Failed(finding) => Some(finding),
            Verdict::Passed | Verdict::Skipped(_) => None,
        }
    }
}

impl Verdict {
    /// Returns a failure whose own program is the best example of its cause.
    pub fn failed(diagnosis: Diagnosis) -> Self {
        Self::Failed(Box::new(Finding { difference: diagnosis.example.clone(), diagnosis }))
    }
}

/// In each pair the first cause also shows as the second, which then says nothing more.
const SAME_BUG: [(Cause, Cause); 3] = [
    // Freed memory sometimes reads as an empty text.
    (Cause::GarbledMessage, Cause::NoMessage),
    (Cause::FinalNewline, Cause::BlankLines),
    (Cause::ResultType, Cause::Conversion),
];

pub fn merge_causes(results: &mut [CaseResult]) {
    for (first, second) in SAME_BUG {
        let found =
            results.iter().filter_map(CaseResult::finding).find(|it| it.diagnosis.cause == first);
        let Some(diagnosis) = found.map(|found| found.diagnosis.clone()) else { continue };
        for result in &mut *results {
            if let Verdict::Failed(found) = &mut result.verdict
                && found.diagnosis.cause == second
            {
                found.diagnosis = diagnosis.clone();
            }
        }
    }
}
