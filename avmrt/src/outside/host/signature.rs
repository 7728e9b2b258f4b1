//! What a host function may take and return, and calling one on the stack.

use std::error::Error;
use std::panic::AssertUnwindSafe;

use shared::internal::{TrapKind, arithmetic_trap, compact, convert, counted, shortage_trap};
use shared::{ArithmeticError, Operand, Type};

use self::sealed::{Call, Results, Value};
use crate::halt::{Cause, Halt};
use crate::state::Stack;

/// A closure that [`Host::define`](crate::Host::define) accepts. `A` is the tuple of its arguments.
///
/// A *value* is an `i8`, `i16`, `i32`, `i64`, `f32` or `f64`, or an [`Operand`] for any type.
///
/// - It takes up to eight values. They are the top of the stack, the last one on top. Each is
///   converted as `put` converts an element.
/// - It returns nothing, one value, or a tuple of up to eight. They replace the arguments.
/// - It may return those in a `Result`. An error becomes the trap `host-error`, whose
///   [`source`](Error::source) it is.
#[diagnostic::on_unimplemented(
    note = "a host function takes and returns `i8`, `i16`, `i32`, `i64`, `f32`, `f64` or `Operand`",
    note = "write out the type of each argument: `|x: f64| x * 2.0`"
)]
pub trait HostFunction<A>: Call<A> {}

impl<A, F: Call<A>> HostFunction<A> for F {}

/// Why a function has no results. Without an error of its own, it returned NaN or an infinity.
type Failure = Option<Box<dyn Error + Send + Sync>>;

/// Other crates cannot name these traits, so they can change.
mod sealed {
    use super::{ArithmeticError, Failure, Halt, Operand, Stack};

    pub trait Value: Sized {
        fn from_operand(operand: Operand) -> Result<Self, (ArithmeticError, shared::Type)>;
        fn to_operand(self) -> Option<Operand>;
    }

    pub trait Results {
        const COUNT: usize;
        fn to_operands(self) -> Result<impl IntoIterator<Item = Operand>, Failure>;
    }

    pub trait Call<A> {
        fn call(&mut self, name: &str, stack: &mut Stack) -> Result<(), Halt>;
    }
}

impl Value for Operand {
    fn from_operand(operand: Operand) -> Result<Self, (ArithmeticError, Type)> {
        Ok(operand)
    }

    fn to_operand(self) -> Option<Operand> {
        Some(self)
    }
}

macro_rules! values {
    ($($rust:ty => $ty:ident),*) => {$(
        impl Value for $rust {
            #[inline]
            fn from_operand(operand: Operand) -> Result<Self, (ArithmeticError, Type)> {
                let converted = convert(operand, Type::$ty).map_err(|error| (error, Type::$ty))?;
                Ok(converted.to_i64().map_or(converted.to_f64() as Self, |integer| integer as Self))
            }

            #[inline]
            fn to_operand(self) -> Option<Operand> {
                Operand::try_from(self).ok()
            }
        }
    )*};
}
values!(i8 => Int8, i16 => Int16, i32 => Int32, i64 => Int64, f32 => Float, f64 => Double);

impl<V: Value> Results for V {
    const COUNT: usize = 1;

    fn to_operands(self) -> Result<impl IntoIterator<Item = Operand>, Failure> {
        (self,).to_operands()
    }
}

impl<R: Results, E: Into<Box<dyn Error + Send + Sync>>> Results for Result<R, E> {
    const COUNT: usize = R::COUNT;

    fn to_operands(self) -> Result<impl IntoIterator<Item = Operand>, Failure> {
        self.map_err(|error| Some(error.into()))?.to_operands()
    }
}

macro_rules! tuples {
    ($($count:literal: $($name:ident $value:ident)*;)*) => {$(
        impl<$($name: Value),*> Results for ($($name,)*) {
            const COUNT: usize = $count;

            #[inline]
            fn to_operands(self) -> Result<impl IntoIterator<Item = Operand>, Failure> {
                let ($($value,)*) = self;
                Ok::<[Operand; $count], _>([$($value.to_operand().ok_or(None)?),*])
            }
        }

        impl<T, R, $($name: Value),*> Call<($($name,)*)> for T
        where
            T: FnMut($($name),*) -> R,
            R: Results,
        {
            #[inline]
            fn call(&mut self, name: &str, stack: &mut Stack) -> Result<(), Halt> {
                let Some(&[$($value),*]) = stack.values().last_chunk::<$count>() else {
                    return Err(too_few(name, $count, stack.depth()));
                };
                $(let $value = $name::from_operand($value)
                    .map_err(|(error, ty)| unsuitable(name, $value, ty, error))?;)*
                // All that can fail comes first, so a trap never follows a call that had effects.
                stack.reserve(R::COUNT.saturating_sub($count))?;
                let results = self($($value),*).to_operands().map_err(|why| failed(name, why))?;
                stack.replace($count, []);
                results.into_iter().for_each(|result| stack.push_reserved(result));
                Ok(())
            }
        }
    )*};
}
tuples! {
    0: ;
    1: A a;
    2: A a B b;
    3: A a B b C c;
    4: A a B b C c D d;
    5: A a B b C c D d E e;
    6: A a B b C c D d E e F f;
    7: A a B b C c D d E e F f G g;
    8: A a B b C c D d E e F f G g H h;
}

#[cold]
fn too_few(name: &str, needed: usize, depth: usize) -> Halt {
    let needs = counted(needed, "value");
    let message = format!("the host function `{name}` needs {needs}, but the stack holds {depth}");
    Cause::new(shortage_trap(needed), message).into()
}

#[cold]
fn unsuitable(name: &str, value: Operand, ty: Type, error: ArithmeticError) -> Halt {
    let value = compact(value);
    let message = format!("the host function `{name}` cannot take {value} for its {ty} argument");
    Cause::new(arithmetic_trap(error), message).into()
}

#[cold]
fn failed(name: &str, failure: Failure) -> Halt {
    let message = match &failure {
        Some(error) => format!("the host function `{name}` failed: {error}"),
        None => format!("the host function `{name}` returned NaN or an infinity"),
    };
    let source = failure.map(AssertUnwindSafe);
    Cause { source, ..Cause::new(TrapKind::HostError, message) }.into()
}
