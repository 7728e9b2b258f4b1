//! What is certain about each register, or each array.

use std::rc::Rc;

use super::value::AbstractValue;

const CHUNK: usize = 16;

/// Every block has a state, and most change few registers. So states share their values in chunks,
/// and a change copies one chunk.
#[derive(Clone, PartialEq, Eq)]
pub struct Values(Rc<[Rc<[AbstractValue; CHUNK]>]>);

impl Values {
    pub fn unknown(count: usize) -> Self {
        let shared = Rc::new([AbstractValue::ANYTHING; CHUNK]);
        Self(vec![shared; count.div_ceil(CHUNK)].into())
    }

    /// It includes the unused ones in the last chunk.
    pub fn len(&self) -> usize {
        self.0.len() * CHUNK
    }

    pub fn get(&self, number: usize) -> AbstractValue {
        self.0[number / CHUNK][number % CHUNK]
    }

    pub fn set(&mut self, number: usize, value: AbstractValue) {
        if self.get(number) != value {
            Rc::make_mut(&mut Rc::make_mut(&mut self.0)[number / CHUNK])[number % CHUNK] = value;
        }
    }

    /// `operation` must leave two equal values as they are.
    pub fn combined(
        &self,
        other: &Self,
        operation: impl Fn(AbstractValue, AbstractValue) -> AbstractValue,
    ) -> Self {
        let mut combined = self.clone();
        for chunk in (0..self.0.len()).filter(|&it| self.0[it] != other.0[it]) {
            for number in chunk * CHUNK..(chunk + 1) * CHUNK {
                combined.set(number, operation(self.get(number), other.get(number)));
            }
        }
        combined
    }
}
