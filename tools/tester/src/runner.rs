//! Running every case, and deciding which differences are failures.

use std::time::Duration;

use avm_console::Failure;

use crate::cases::case::Case;
use crate::cases::feature::Feature;
use crate::cases::script::Script;
use crate::cases::{input, random, twin};
use crate::compare::difference::{Difference, Symptom};
use crate::compare::exact;
use crate::compare::tested_vm::TestedVm;
use crate::diagnosis::basics::Basics;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::diagnose::diagnose;
use crate::diagnosis::probe::Prober;
use crate::diagnosis::shrink::shrink;
use crate::program::{Input, Route};
use crate::schedule::in_parallel;
use crate::verdict::{CaseResult, Finding, SkipReason, Verdict};

/// After this many hangs the other cases are skipped, or a run could take hours.
const MAX_HANGS: usize = 4;

/// Shrinking takes many runs, and the report shows only one program for each cause.
const MAX_SHRUNK_PROGRAMS: usize = 4;

/// Runs scripts on this implementation.
pub fn test_this_vm(
    scripts: &[Script],
    timeout: Duration,
    jobs: usize,
) -> Result<Vec<CaseResult>, Failure> {
    in_parallel(scripts.len(), jobs, |index| {
        let verdict = exact::check(&scripts[index], timeout)
            .map_or(Verdict::Passed, |found| Verdict::failed(Diagnosis::new(Cause::Other, found)));
        Ok(result(&scripts[index].case, verdict))
    })
}

/// Runs cases on another implementation.
pub struct Runner<'a> {
    vm: &'a TestedVm,
    basics: Basics,
    probers: [Prober<'a>; 2],
    jobs: usize,
}

impl<'a> Runner<'a> {
    /// Checks the basics, which decide the routes that the cases can use.
    pub fn new(vm: &'a TestedVm, jobs: usize) -> Result<Self, Failure> {
        let probers = [Route::File, Route::Stdin].map(|route| Prober::new(vm, route));
        Ok(Self { vm, basics: Basics::check(vm)?, probers, jobs })
    }

    pub fn test(self, scripts: &[Script], others: &[Case]) -> Result<Vec<CaseResult>, Failure> {
        let mut results = in_parallel(scripts.len() + others.len(), self.jobs, |index| {
            let Some(script) = scripts.get(index) else {
                let case = &others[index - scripts.len()];
                return Ok(result(case, self.verdict(case)?));
            };
            let case = &script.case;
            let verdict = if let Some(found) = exact::check(script, self.vm.launcher.timeout) {
                let found = Difference { symptom: Symptom::BadScript, ..found };
                Verdict::failed(Diagnosis::new(Cause::BadScript, found))
            } else if let Some(feature) = self.missing_feature(script)? {
                Verdict::Skipped(SkipReason::MissingFeature(feature))
            } else {
                return self.result_with_twin(case);
            };
            Ok(result(case, verdict))
        })?;
        if !others.is_empty() {
            // They join the scripts of the same group.
            let end = results[..scripts.len()].iter().rposition(|each| each.group == input::GROUP);
            results[end.map_or(scripts.len(), |last| last + 1)..].rotate_right(others.len());
        }
        Ok(self.with_basics(results))
    }

    pub fn test_random(self, count: usize, seed: u64) -> Result<Vec<CaseResult>, Failure> {
        let seeds = random::seeds(count, seed);
        let mut results = in_parallel(count, self.jobs, |index| {
            let case = random::case(index + 1, seeds[index]);
            Ok(result(&case, self.verdict(&case)?))
        })?;
        let is_unexplained = |cause| matches!(cause, Cause::Other | Cause::Crash);
        let unexplained = results.iter_mut().filter_map(|each| match &mut each.verdict {
            Verdict::Failed(found) if is_unexplained(found.diagnosis.cause) => Some(found),
            _ => None,
        });
        for found in unexplained.take(MAX_SHRUNK_PROGRAMS) {
            let example = &mut found.diagnosis.example;
            *example = shrink(self.prober(example.input), example.clone())?;
        }
        Ok(self.with_basics(results))
    }

    fn missing_feature(&self, script: &Script) -> Result<Option<Feature>, Failure> {
        let input = script.case.inputs.iter().find(|input| self.basics.works(input.route()));
        let Some(&input) = input.filter(|_| self.vm.hangs() < MAX_HANGS) else { return Ok(None) };
        for &feature in &script.optional_features {
            if self.prober(input).lacks(feature)? {
                return Ok(Some(feature));
            }
        }
        Ok(None)
    }

    /// An error proves nothing if the VM also rejects the same program without its fault.
    fn result_with_twin(&self, case: &Case) -> Result<CaseResult, Failure> {
        let verdict = self.verdict(case)?;
        if let Verdict::Passed = verdict
            && !case.is_open
            && let Some(mut twin) = twin::of(case, self.vm.launcher.timeout)
        {
            // One route is enough to show that the VM accepts the other lines.
            twin.inputs.retain(|input| self.basics.works(input.route()));
            twin.inputs.truncate(1);
            return Ok(result(&twin, self.verdict(&twin)?));
        }
        Ok(result(case, verdict))
    }

    /// Runs the case in each of its ways, and returns the worst verdict.
    fn verdict(&self, case: &Case) -> Result<Verdict, Failure> {
        let mut verdict = Verdict::Skipped(SkipReason::BasicCheckFailed);
        for &input in case.inputs.iter().filter(|input| self.basics.works(input.route())) {
            if input.is_usual() && self.vm.hangs() >= MAX_HANGS {
                return Ok(Verdict::Skipped(SkipReason::TooManyHangs));
            }
            let Some(difference) = self.vm.compare(&case.program, input)? else {
                if let Verdict::Skipped(_) = verdict {
                    verdict = Verdict::Passed;
                }
                continue;
            };
            let diagnosis = diagnose(self.prober(input), &difference)?;
            let is_note = diagnosis.cause == Cause::LongComment
                || (!difference.symptom.is_fatal() && (case.is_open || diagnosis.cause.is_open()));
            let finding = Box::new(Finding { difference, diagnosis });
            if !is_note {
                return Ok(Verdict::Failed(finding));
            }
            if !matches!(verdict, Verdict::Noted(_)) {
                verdict = Verdict::Noted(finding);
            }
        }
        Ok(verdict)
    }

    fn prober(&self, input: Input) -> &Prober<'a> {
        &self.probers[input.route() as usize]
    }

    /// Puts a failed case in front for each basic check that failed.
    fn with_basics(self, mut results: Vec<CaseResult>) -> Vec<CaseResult> {
        let failures = self.basics.failures.into_iter().map(|diagnosis| CaseResult {
            group: "basics".into(),
            name: if diagnosis.example.input == Input::File { "file" } else { "stdin" }.into(),
            rule: "The simplest programs run, and `dump` prints a bare number.".into(),
            verdict: Verdict::failed(diagnosis),
        });
        results.splice(..0, failures);
        results
    }
}

fn result(Case { group, name, rule, .. }: &Case, verdict: Verdict) -> CaseResult {
    CaseResult { group: group.clone(), name: name.clone(), rule: rule.clone(), verdict }
}
