//! Running probes. Many cases need the same ones, so each result is kept.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use avm_console::Failure;

use crate::cases::feature::Feature;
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

/// A diagnosis, or `None` if the probes showed that the cause is another one.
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

/// A program, and the program whose behaviour is expected of it if that is another one.
type Probe = (String, Option<String>);

/// Runs probes by one route.
pub struct Prober<'a> {
    pub vm: &'a TestedVm,
    input: Input,
    results: Mutex<HashMap<Probe, Option<Difference>>>,
}

impl<'a> Prober<'a> {
    pub fn new(vm: &'a TestedVm, route: Route) -> Self {
        Self { vm, input: route.into(), results: Mutex::default() }
    }

    pub fn expected(&self, program: &str) -> Expected {
        self.vm.expected(program, self.input)
    }

    /// Returns how the VM differs on `program` in any way.
    pub fn outcome(&self, program: &str) -> Result<Option<Difference>, Failure> {
        self.run((program.into(), None))
    }

    /// Returns how the VM differs on `program`, apart from the wording of a message.
    pub fn difference(&self, program: &str) -> Result<Option<Difference>, Failure> {
        let Some(found) = self.outcome(program)?.filter(is_in_behaviour) else { return Ok(None) };
        // A VM that goes on after its errors prints whatever a rejected instruction has left.
        if found.symptom == Symptom::WrongResultWithMessage && self.goes_on()? {
            return Ok(Some(Difference { symptom: Symptom::Rejected, ..found }));
        }
        Ok(Some(found))
    }

    /// Returns a run with this symptom, if the VM has it for most kinds of error.
    pub fn example_of_most_errors(&self, symptom: Symptom) -> Result<Option<Difference>, Failure> {
        let mut examples = Vec::new();
        for program in FAULTY_PROGRAMS {
            examples.extend(self.outcome(program)?.filter(|found| found.symptom == symptom));
        }
        Ok((examples.len() > FAULTY_PROGRAMS.len() / 2).then(|| examples.swap_remove(0)))
    }

    /// Returns whether the VM reports an error, and then runs the next line.
    pub fn goes_on(&self) -> Result<bool, Failure> {
        Ok(self.example_of_most_errors(Symptom::WentOn)?.is_some())
    }

    /// Returns whether the VM's `assert` can tell the type of a value.
    pub fn asserts_types(&self) -> Result<bool, Failure> {
        self.notices_error("push int16(1)\nassert int32(1)\nexit\n")
    }

    pub fn passes(&self, program: &str) -> Result<bool, Failure> {
        Ok(self.difference(program)?.is_none())
    }

    /// Returns whether the VM notices the error in `program`, even if it then handles it badly.
    pub fn notices_error(&self, program: &str) -> Result<bool, Failure> {
        Ok(self.difference(program)?.is_none_or(|found| found.symptom != Symptom::MissedError))
    }

    /// Returns whether the VM does with `program` what it should do with `other`.
    pub fn behaves_like(&self, program: &str, other: &str) -> Result<bool, Failure> {
        Ok(self.run((program.into(), Some(other.into())))?.filter(is_in_behaviour).is_none())
    }

    /// Returns whether the VM treats the simplest use of `feature` as an unknown instruction. If it
    /// handles those badly, any difference counts, so that this one fault is not blamed on each
    /// feature.
    pub fn lacks(&self, feature: Feature) -> Result<bool, Failure> {
        let Some(found) = self.difference(&feature.simplest_use())? else { return Ok(false) };
        Ok(found.symptom == Symptom::Rejected || !self.passes(UNKNOWN_INSTRUCTION)?)
    }

    /// Blames `cause` if the VM differs on `program`.
    pub fn blame(&self, cause: Cause, program: &str) -> Found {
        Ok(self.difference(program)?.map(|example| Diagnosis::new(cause, example)))
    }

    fn run(&self, probe: Probe) -> Result<Option<Difference>, Failure> {
        let results = || self.results.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = results().get(&probe) {
            return Ok(known.clone());
        }
        let result = match &probe {
            (program, None) => self.vm.compare(program, self.input)?,
            (program, Some(other)) => {
                self.vm.compare_with(program, self.input, &self.expected(other))?
            }
        };
        results().insert(probe, result.clone());
        Ok(result)
    }
}

/// A garbled message still shows that the VM has found the error.
fn is_in_behaviour(difference: &Difference) -> bool {
    difference.symptom != Symptom::GarbledMessage
}
