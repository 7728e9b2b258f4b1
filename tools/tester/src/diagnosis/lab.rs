//! Running experiments on the tested VM. Many cases need the same ones, so each result is kept.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};

use avm_console::Failure;

use crate::cases::feature::Feature;
use crate::compare::boilerplate::letter_runs;
use crate::compare::difference::{Difference, Symptom};
use crate::compare::tested_vm::TestedVm;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::oracle::Expected;
use crate::program::{Input, Route};

const UNKNOWN_INSTRUCTION: &str = "nonsense\nexit\n";

/// Programs with unrelated errors. What a VM does for most of them, it does for errors in general.
const FAULTY_PROGRAMS: [&str; 4] = [
    "pop\nexit\n",
    "push int32(1)\nassert int32(2)\nexit\n",
    "push int32(0)\npush int32(0)\ndiv\nexit\n",
    UNKNOWN_INSTRUCTION,
];

/// A diagnosis, or `None` if the experiment has not shown that cause.
pub type Found = Result<Option<Diagnosis>, Failure>;

/// Returns from the function if this search has found a diagnosis.
macro_rules! return_if_found {
    ($search:expr) => {
        if let Some(diagnosis) = $search? {
            return Ok(diagnosis.into());
        }
    };
}
pub(crate) use return_if_found;

/// A program. With a second one, it runs without a marker, and must do what that one does.
type Experiment = (String, Option<String>);

/// Runs experiments by one route.
pub struct Lab<'a> {
    pub vm: &'a TestedVm,
    pub input: Input,
    results: Mutex<HashMap<Experiment, Option<Difference>>>,
}

impl<'a> Lab<'a> {
    pub fn new(vm: &'a TestedVm, route: Route) -> Self {
        Self { vm, input: route.into(), results: Mutex::default() }
    }

    pub fn expected(&self, program: &str) -> Expected {
        self.vm.expected(program, self.input)
    }

    /// Returns how the VM differs on the program of a case, in any way.
    pub fn outcome(&self, program: &str) -> Result<Option<Difference>, Failure> {
        self.run((program.into(), None))
    }

    /// Returns how the VM differs on `program`, apart from the wording of a message. A valid program
    /// gets no marker, whose own instructions may be what fails.
    pub fn difference(&self, program: &str) -> Result<Option<Difference>, Failure> {
        let model = self.expected(program).error.is_none().then(|| program.into());
        let found = self.run((program.into(), model))?;
        Ok(found.filter(|found| found.symptom != Symptom::GarbledMessage))
    }

    pub fn passes(&self, program: &str) -> Result<bool, Failure> {
        Ok(self.difference(program)?.is_none())
    }

    /// Returns whether the VM passes `program`, or only fails as it does on every error.
    pub fn copes_with(&self, program: &str) -> Result<bool, Failure> {
        let Some(found) = self.difference(program)? else { return Ok(true) };
        let is_noticed =
            self.expected(program).error.is_some() && found.symptom != Symptom::MissedError;
        Ok(is_noticed && self.habit(found.symptom)?.is_some())
    }

    /// Returns whether the VM does with `program` what it should do with `other`.
    pub fn behaves_like(&self, program: &str, other: &str) -> Result<bool, Failure> {
        let found = self.run((program.into(), Some(other.into())))?;
        Ok(found.is_none_or(|found| found.symptom == Symptom::GarbledMessage))
    }

    /// Blames `cause` if the VM fails the first program, and passes the second.
    pub fn pair(&self, cause: Cause, failing: &str, control: &str) -> Found {
        let Some(example) = self.difference(failing)? else { return Ok(None) };
        Ok(self.passes(control)?.then(|| Diagnosis::new(cause, example).beside(control)))
    }

    /// Returns a run with this symptom, if the VM has it for most kinds of error.
    pub fn habit(&self, symptom: Symptom) -> Result<Option<Difference>, Failure> {
        let mut examples = Vec::new();
        for program in FAULTY_PROGRAMS {
            examples.extend(self.outcome(program)?.filter(|found| found.symptom == symptom));
        }
        Ok((examples.len() > FAULTY_PROGRAMS.len() / 2).then(|| examples.swap_remove(0)))
    }

    /// Returns whether the VM has raised an error of its own for a valid program.
    pub fn is_refusal(&self, found: &Difference) -> Result<bool, Failure> {
        Ok(match found.symptom {
            Symptom::Rejected | Symptom::UncaughtException => true,
            Symptom::WrongResultWithMessage => self.habit(Symptom::WentOn)?.is_some(),
            Symptom::Crash => self.habit(found.symptom)?.is_some(),
            // A failed `assert` changes nothing. So only its words tell it from a remark.
            Symptom::ExtraText if found.program.contains("assert") => {
                let asserting =
                    |number| format!("push int32(6)\nassert int32({number})\ndump\nexit\n");
                let failed = self.run((asserting(3), Some(asserting(6))))?;
                let words = |it: &Difference| -> HashSet<_> {
                    let (output, _ending) = it.got.rsplit_once('\n').unwrap_or_default();
                    letter_runs(output.as_bytes()).filter(|word| word != "int").collect()
                };
                failed
                    .map(|it| words(&it))
                    .is_some_and(|it| !it.is_empty() && it.is_subset(&words(found)))
            }
            _ => false,
        })
    }

    /// Returns whether the VM treats the simplest use of `feature` as an unknown instruction. If it
    /// handles those badly, any difference counts, so that this one fault is not blamed on each
    /// feature.
    pub fn lacks(&self, feature: Feature) -> Result<bool, Failure> {
        let Some(found) = self.difference(&feature.simplest_use())? else { return Ok(false) };
        Ok(found.symptom == Symptom::Rejected || !self.passes(UNKNOWN_INSTRUCTION)?)
    }

    fn run(&self, experiment: Experiment) -> Result<Option<Difference>, Failure> {
        let results = || self.results.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = results().get(&experiment) {
            return Ok(known.clone());
        }
        let result = match &experiment {
            (program, None) => self.vm.compare(program, self.input)?,
            (program, Some(other)) => {
                self.vm.trial(program, self.input, &self.expected(other)).compare()?
            }
        };
        results().insert(experiment, result.clone());
        Ok(result)
    }
}
