//! Host functions: Rust closures that a program calls with `host`.

mod signature;

use std::collections::HashMap;
use std::fmt;

use shared::internal::TrapKind;

pub use self::signature::HostFunction;
use crate::halt::Halt;
use crate::program::Program;
use crate::state::Stack;

/// A closure with its types erased. It takes its own name, for messages, and works on the stack.
type Function<'a> = Box<dyn FnMut(&str, &mut Stack) -> Result<(), Halt> + 'a>;

/// The functions that programs may call with `host`. They may borrow from the caller.
///
/// ```
/// use avmrt::Host;
///
/// let mut log = Vec::new();
/// let mut host = Host::new();
/// host.define("scale", |x: f64, n: i32| x * f64::from(n));
/// host.define("record", |value: i32| log.push(value));
/// host.define("narrow", |value: i32| i8::try_from(value));
/// ```
#[derive(Default)]
pub struct Host<'a> {
    functions: Vec<(String, Function<'a>)>,
    /// The index of each function, by its name in lower case.
    indexes: HashMap<String, usize>,
    /// The program that ran last, and the index for each of its names. A call looks up no name.
    linked: Option<(Program, Vec<Option<usize>>)>,
}

/// A [`Host`] without its lifetime.
pub trait Functions {
    /// Calls the function that has this number in the linked program.
    fn call(&mut self, number: usize, stack: &mut Stack) -> Result<(), Halt>;
}

impl<'a> Host<'a> {
    /// A host with no functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Defines the function with this name, in any letter case. It replaces an earlier one.
    /// [`HostFunction`] says what the closure may take and return.
    pub fn define<A>(&mut self, name: &str, mut function: impl HostFunction<A> + 'a) -> &mut Self {
        let name = name.to_ascii_lowercase();
        let function: Function<'a> = Box::new(move |name, stack| function.call(name, stack));
        let index = *self.indexes.entry(name.clone()).or_insert(self.functions.len());
        match self.functions.get_mut(index) {
            Some((_, earlier)) => *earlier = function,
            None => self.functions.push((name, function)),
        }
        self.linked = None;
        self
    }

    /// Whether there is a function with this name, in any letter case. With
    /// [`Program::host_names`], this tells before a run whether a program has all that it needs.
    pub fn defines(&self, name: &str) -> bool {
        self.indexes.contains_key(&name.to_ascii_lowercase())
    }

    #[inline]
    pub(crate) fn link(&mut self, program: &Program) {
        if !self.linked.as_ref().is_some_and(|(linked, _)| linked.is_same(program)) {
            let indexes = program.host_names().map(|name| self.indexes.get(name).copied());
            self.linked = Some((program.clone(), indexes.collect()));
        }
    }
}

impl Functions for Host<'_> {
    fn call(&mut self, number: usize, stack: &mut Stack) -> Result<(), Halt> {
        let index = self.linked.as_ref().and_then(|(_, indexes)| indexes[number]);
        let (name, function) = &mut self.functions[index.ok_or(TrapKind::NoHost)?];
        function(name, stack)
    }
}

impl fmt::Debug for Host<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_set().entries(self.functions.iter().map(|(name, _)| name)).finish()
    }
}
