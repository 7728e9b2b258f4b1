//! Running every case, and deciding which differences are failures.

use std::time::{Duration, Instant};

use avm_console::Failure;
use indicatif::ProgressBar;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use crate::cases::feature::Feature;
use crate::cases::order::most_telling_first;
use crate::cases::script::Script;
use crate::cases::{Case, twin};
use crate::compare::difference::{Difference, Symptom};
use crate::compare::exact;
use crate::compare::tested_vm::TestedVm;
use crate::diagnosis::basics::Basics;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::naming::diagnose;
use crate::launch::process::is_interrupted;
use crate::program::{Input, Route};
use crate::random;
use crate::verdict::{CaseResult, Finding, SkipReason, Verdict, merge_causes};

/// After this many hangs the other cases are skipped, or a run could take hours.
const MAX_HANGS: usize = 4;

/// Runs scripts on this implementation.
pub fn test_this_vm(
    scripts: &[Script],
    timeout: Duration,
    jobs: usize,
) -> Result<Vec<CaseResult>, Failure> {
    in_parallel(0..scripts.len(), jobs, |index| {
        let start = Instant::now();
        let verdict = exact::check(&scripts[index], timeout)
            .map_or(Verdict::Passed, |found| Verdict::failed(Diagnosis::new(Cause::Other, found)));
        Ok(CaseResult { time: start.elapsed(), ..CaseResult::new(&scripts[index].case, verdict) })
    })
}

/// Runs cases on another implementation.
pub struct Runner<'a> {
    vm: &'a TestedVm,
    basics: Basics,
    labs: [Lab<'a>; 2],
    jobs: usize,
}

impl<'a> Runner<'a> {
    /// Checks the basics, which decide the routes that the cases can use.
    pub fn new(vm: &'a TestedVm, jobs: usize) -> Result<Self, Failure> {
        let labs = [Route::File, Route::Stdin].map(|route| Lab::new(vm, route));
        Ok(Self { vm, basics: Basics::check(vm)?, labs, jobs })
    }

    pub fn test(self, scripts: &[Script], others: &[Case]) -> Result<Vec<CaseResult>, Failure> {
        let cases: Vec<_> = scripts.iter().map(|script| &script.case).chain(others).collect();
        let order = most_telling_first(&cases).into_iter();
        let mut results = in_parallel(order, self.jobs, |index| {
            attempt(cases[index], || match scripts.get(index) {
                Some(script) => self.result_of_script(script),
                None => self.result_with_twin(cases[index]),
            })
        })?;
        if !others.is_empty() {
            // They join the scripts of the same group.
            results.sort_by(|a, b| a.group.cmp(&b.group));
        }
        Ok(self.finish(results))
    }

    pub fn test_random(self, count: usize, seed: u64) -> Result<Vec<CaseResult>, Failure> {
        let seeds = random::seeds(count, seed);
        let results = in_parallel(0..count, self.jobs, |index| {
            attempt(&random::label(index + 1), || {
                let case = random::case(index + 1, seeds[index]);
                Ok(CaseResult::new(&case, self.verdict(&case)?))
            })
        })?;
        Ok(self.finish(results))
    }

    fn result_of_script(&self, script: &Script) -> Result<CaseResult, Failure> {
        let verdict = if let Some(found) = exact::check(script, self.vm.launcher.timeout) {
            let found = Difference { symptom: Symptom::BadScript, ..found };
            Verdict::failed(Diagnosis::new(Cause::BadScript, found))
        } else if let Some(feature) = self.missing_feature(script)? {
            Verdict::Skipped(SkipReason::MissingFeature(feature))
        } else {
            return self.result_with_twin(&script.case);
        };
        Ok(CaseResult::new(&script.case, verdict))
    }

    fn missing_feature(&self, script: &Script) -> Result<Option<Feature>, Failure> {
        let input = script.case.inputs.iter().find(|input| self.basics.works(input.route()));
        let Some(&input) = input.filter(|_| self.vm.hangs() < MAX_HANGS) else { return Ok(None) };
        for &feature in &script.optional_features {
            if self.lab(input).lacks(feature)? {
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
            && let Some(twin) = twin::of(case, self.vm.launcher.timeout)
        {
            return Ok(CaseResult::new(&twin, self.verdict(&twin)?));
        }
        Ok(CaseResult::new(case, verdict))
    }

    /// Runs the case in each of its ways, and returns the worst verdict.
    fn verdict(&self, case: &Case) -> Result<Verdict, Failure> {
        let mut verdict = Verdict::Skipped(SkipReason::BasicCheckFailed);
        let inputs = case.inputs.iter().filter(|input| self.basics.works(input.route()));
        for &input in inputs.take(if case.needs_one_route { 1 } else { usize::MAX }) {
            if input.is_usual() && self.vm.hangs() >= MAX_HANGS {
                return Ok(Verdict::Skipped(SkipReason::TooManyHangs));
            }
            // Many twins are the same program, and a lab runs each only once.
            let difference = if case.needs_one_route && input.is_usual() {
                self.lab(input).outcome(&case.program)?
            } else {
                self.vm.compare(&case.program, input)?
            };
            if case.is_loose && difference.as_ref().is_none_or(|it| !it.symptom.is_fatal()) {
                return Ok(difference.map_or_else(|| loose_note(case, input), |_| Verdict::Passed));
            }
            let Some(difference) = difference else {
                if let Verdict::Skipped(_) = verdict {
                    verdict = Verdict::Passed;
                }
                continue;
            };
            let diagnosis = unless_interrupted(|| diagnose(self.lab(input), &difference))?
                .unwrap_or_else(|| Diagnosis::new(Cause::Unfinished, difference.clone()));
            // Whatever is open about a calculation, its right result must not come with a remark.
            let has_remark = diagnosis.cause == Cause::ExtraText && diagnosis.opcode.is_some();
            let is_open = case.is_open && !has_remark || diagnosis.cause.is_open();
            let is_note =
                diagnosis.cause == Cause::LongComment || !difference.symptom.is_fatal() && is_open;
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

    fn lab(&self, input: Input) -> &Lab<'a> {
        &self.labs[input.route() as usize]
    }

    /// Returns the results to report, after a failed case for each basic check that failed.
    fn finish(self, mut results: Vec<CaseResult>) -> Vec<CaseResult> {
        let failures = self.basics.failures.into_iter().map(|diagnosis| CaseResult {
            group: "basics".into(),
            name: if diagnosis.example.input == Input::File { "file" } else { "stdin" }.into(),
            rule: "The simplest programs run, and `dump` prints a bare number.".into(),
            verdict: Verdict::failed(diagnosis),
            time: Duration::ZERO,
        });
        results.splice(..0, failures);
        merge_causes(&mut results);
        results
    }
}

fn loose_note(case: &Case, input: Input) -> Verdict {
    let difference = Difference {
        symptom: Symptom::MissedError,
        input,
        program: case.program.clone(),
        expected: "(a syntax error)".into(),
        got: "(the number, as this project prints it too)".into(),
    };
    let literal = case.program.split_whitespace().nth(1);
    let diagnosis = Diagnosis::new(Cause::LooseNumbers, difference.clone()).such_as(literal);
    Verdict::Noted(Box::new(Finding { difference, diagnosis }))
}

/// Returns the result of `run` with its time, or else that the case was interrupted.
fn attempt(
    case: &Case,
    run: impl FnOnce() -> Result<CaseResult, Failure>,
) -> Result<CaseResult, Failure> {
    let start = Instant::now();
    let skipped = || CaseResult::new(case, Verdict::Skipped(SkipReason::Interrupted));
    let result = unless_interrupted(run)?.unwrap_or_else(skipped);
    Ok(CaseResult { time: start.elapsed(), ..result })
}

/// Returns the result of `job` for each of the `numbers`, sorted by number. The jobs start in the
/// order given, on `jobs` threads, with a progress bar.
///
/// # Errors
///
/// A job fails, which ends the work, or the threads cannot be started.
fn in_parallel<R: Send>(
    numbers: impl ExactSizeIterator<Item = usize> + Send,
    jobs: usize,
    job: impl Fn(usize) -> Result<R, Failure> + Sync,
) -> Result<Vec<R>, Failure> {
    let pool = ThreadPoolBuilder::new().num_threads(jobs).build();
    let pool = pool.map_err(|error| Failure::new("io", format!("cannot start a job: {error}")))?;
    // It draws itself on a terminal only, and clears itself when it is dropped.
    let progress = ProgressBar::new(numbers.len() as u64);
    let numbered = numbers.par_bridge().map(|number| Ok((number, job(number)?)));
    let numbered = numbered.inspect(|_: &Result<_, Failure>| progress.inc(1));
    let mut results: Vec<_> = pool.install(|| numbered.collect::<Result<_, _>>())?;
    results.sort_by_key(|&(number, _)| number);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// Returns `None` if a signal comes before the work is done.
///
/// Ctrl-C makes every run fail, and must not lose the results that came before it.
fn unless_interrupted<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<Option<T>, Failure> {
    match (!is_interrupted()).then(work).transpose() {
        Err(_) if is_interrupted() => Ok(None),
        other => other,
    }
}
