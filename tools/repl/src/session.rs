//! Each line is a program of its own, and all of them run on the same machine.

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use avm_console::{Console, Failure, Place, Report, Status, Stdout};
use avmc::internal::{ReplLine, Source, SourceOptions, build};
use avmrt::internal::{
    CommandInput, Feed, RunOptions, continue_with, load_failure, module_of, parse_setting,
    report_trap, stack_text, swap_array,
};
use avmrt::{Input, Machine, Operand, Program, RunError, TrapKind, Type};
use shared::internal::{Array, Group, Opcode, Quoted, code, is_name};

use crate::editor::Question;
use crate::prompt::Prompt;

const NAME: &str = "<repl>";
const MAX_SHOWN_VALUES: usize = 20;

/// Nobody types a line this fast.
const GAP_IN_A_PASTE: Duration = Duration::from_millis(250);

struct Repl<'a> {
    source_options: &'a SourceOptions,
    run_options: &'a RunOptions,
    console: &'a Console,
    prompt: Prompt<'a>,
    /// The file of `--input`.
    file: Option<CommandInput>,
    /// Without that, the lines that were typed for `read`.
    typed: Input<Feed>,
    /// When the latest of those came, unless an instruction has come since.
    answered_at: Option<Instant>,
    /// Made for the first line that assembles.
    machine: Option<Machine>,
    /// Each line gives its registers new numbers, so between lines they are kept by name.
    registers: HashMap<String, Operand>,
    /// So are the arrays.
    arrays: HashMap<String, Array>,
}

/// Reads and runs lines until `exit` or the end of the input.
///
/// # Errors
///
/// A `--set` is wrong, or reading or writing fails. An error in a line is only reported.
pub fn run(
    source_options: &SourceOptions,
    run_options: &RunOptions,
    console: &Console,
) -> Result<Status, Failure> {
    let mut registers = HashMap::new();
    for setting in &run_options.set {
        let (name, value) = parse_setting(setting)?;
        if !is_name(name) {
            return Err(Failure::new("usage", format!("{} cannot name a register", Quoted(name))));
        }
        registers.insert(name.to_ascii_lowercase(), value);
    }
    let has_file = run_options.input.input.as_ref().is_some_and(|path| path != "-");
    let mut repl = Repl {
        source_options,
        run_options,
        console,
        file: has_file.then(|| run_options.input.open()).transpose()?,
        prompt: Prompt::open(console)?,
        typed: run_options.input.wrap(Feed::default()),
        answered_at: None,
        machine: None,
        registers,
        arrays: HashMap::new(),
    };
    let mut number = 0_u32;
    while let Some(line) = repl.prompt.next_line(Question::Instruction)? {
        // A terminal that does not mark a paste sends it line by line, at once.
        let follows_input = repl.answered_at.take().is_some_and(|it| it.elapsed() < GAP_IN_A_PASTE);
        if follows_input && repl.prompt.is_terminal() && is_data(&line) {
            repl.answer(&line);
            continue;
        }
        number = number.saturating_add(1);
        if repl.enter(number, &line)?.is_break() {
            break;
        }
    }
    Ok(Status::Success)
}

impl Repl<'_> {
    fn enter(&mut self, number: u32, line: &[u8]) -> Result<ControlFlow<()>, Failure> {
        let typed = ReplLine::of(line);
        let mut output = Vec::new();
        if typed.asks_for_help {
            write_help(&mut Stdout).map_err(Failure::writing)?;
        } else if !typed.is_blank {
            if let Some(word) = &typed.quit_command {
                self.console.report(&Report {
                    code: "unknown-instruction",
                    message: &format!("unknown instruction {}", Quoted(word)),
                    place: Some(Place { file: NAME, line: Some(number), column: None }),
                    help: Some("to leave, type `exit` or press Ctrl-D"),
                    ..Report::default()
                });
            } else if typed.needs_a_file {
                let failure = Failure::new("usage", "labels, jumps and calls need a file");
                self.console.fail(&failure.with_help("save the program, and run `avm FILE`"));
            } else if self.evaluate(Source::typed(NAME, number, line), &mut output)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.show(output).map_err(Failure::writing)?;
        }
        Ok(if typed.is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    /// A line is one instruction, and one that traps changes nothing, so there is nothing to undo.
    fn evaluate(
        &mut self,
        mut line: Source,
        out: &mut Vec<u8>,
    ) -> Result<ControlFlow<()>, Failure> {
        let Some(bytecode) = build(&mut line, self.source_options.assembler(), self.console)?
        else {
            return Ok(ControlFlow::Continue(()));
        };
        let program = Program::load(&*bytecode).map_err(|error| load_failure(NAME, &error))?;
        match self.execute_with_input(&program, out)? {
            Ok(()) => return Ok(ControlFlow::Break(())),
            Err(RunError::Trap(trap)) if trap.kind() == TrapKind::NoExit => {}
            Err(RunError::Trap(trap)) => {
                let excerpt = line.line_excerpts(trap.line().as_slice()).pop();
                report_trap(self.console, &trap, &program, NAME, excerpt);
            }
            Err(error) => return Err(Failure::new("io", error)),
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Asks for a line whenever `read` needs one.
    fn execute_with_input(
        &mut self,
        program: &Program,
        out: &mut Vec<u8>,
    ) -> Result<Result<(), RunError>, Failure> {
        let mut has_ended = false;
        loop {
            match (self.execute(program, out), &self.file) {
                (Err(RunError::Input(error)), Some(file)) => return Err(file.failure(&error)),
                (Err(RunError::Input(_)), None) => match self.prompt.next_line(Question::Input)? {
                    Some(line) => self.answer(&line),
                    None => {
                        self.typed.get_mut().end();
                        has_ended = true;
                    }
                },
                (outcome, _) => {
                    // Neither the end nor a faulty word may stand in the way of the next `read`.
                    if has_ended || is_refused_input(&outcome, program) {
                        self.typed = self.run_options.input.wrap(Feed::default());
                    }
                    return Ok(outcome);
                }
            }
        }
    }

    fn answer(&mut self, line: &[u8]) {
        self.typed.get_mut().push(&[line, b"\n"].concat());
        self.answered_at = Some(Instant::now());
    }

    fn execute(&mut self, program: &Program, out: &mut Vec<u8>) -> Result<(), RunError> {
        let fresh = || self.run_options.limited_machine(program);
        let machine = self.machine.get_or_insert_with(fresh);
        continue_with(machine, program);
        for name in program.register_names() {
            if let Some(&value) = self.registers.get(name) {
                machine.set(name, value).expect("the name is the program's own");
            }
        }
        for (number, name) in program.array_names().enumerate() {
            swap_array(machine, number, self.arrays.remove(name).unwrap_or_default());
        }
        let outcome = match &mut self.file {
            Some(file) => machine.run_with_input(&mut file.input, out),
            None => machine.run_with_input(&mut self.typed, out),
        };
        for (number, name) in program.array_names().enumerate() {
            self.arrays.insert(name.into(), swap_array(machine, number, Array::Missing));
        }
        let filled = |name: &str| Some((name.to_owned(), machine.register(name)?));
        self.registers.extend(program.register_names().filter_map(filled));
        outcome
    }

    /// Shows what the line wrote, and then the stack on a line of its own.
    fn show(&self, mut output: Vec<u8>) -> io::Result<()> {
        if output.last().is_some_and(|&byte| byte != b'\n') {
            output.push(b'\n');
        }
        let stack = self.machine.as_ref().map(Machine::stack).unwrap_or_default();
        writeln!(output, "{}", stack_text(stack, MAX_SHOWN_VALUES))?;
        Stdout.write_all(&output)
    }
}

/// Whether a line is neither an instruction nor a way to leave.
fn is_data(line: &[u8]) -> bool {
    let text = String::from_utf8_lossy(line);
    let first_word = text.split([' ', '\t', ';']).find(|word| !word.is_empty()).unwrap_or_default();
    Opcode::from_mnemonic(first_word).is_none() && !ReplLine::of(line).is_last
}

fn is_refused_input(outcome: &Result<(), RunError>, program: &Program) -> bool {
    let Err(RunError::Trap(trap)) = outcome else { return false };
    let instruction = code::decode(module_of(program).code(), trap.offset());
    instruction.is_some_and(|it| it.opcode == Opcode::Read) && trap.kind() != TrapKind::StackLimit
}

fn write_help(out: &mut impl Write) -> io::Result<()> {
    let (jumps, others): (Vec<Opcode>, Vec<Opcode>) = Opcode::ALL
        .iter()
        .filter(|&&opcode| opcode != Opcode::ReadOr)
        .partition(|opcode| matches!(opcode.info().group, Group::Jump | Group::Call));
    for opcode in others {
        writeln!(out, "  {:<18} {}", opcode.example(), opcode.info().summary)?;
    }
    let types: Vec<_> = Type::ALL.iter().map(|ty| ty.name()).collect();
    let jumps: Vec<_> = jumps.iter().map(|opcode| opcode.info().mnemonic).collect();
    writeln!(out, "Types: {}.", types.join(", "))?;
    writeln!(out, "Labels, jumps and calls ({}) need a file.", jumps.join(", "))?;
    writeln!(out, "Tab completes. Ctrl-C clears the line. `exit`, `;;` or Ctrl-D leaves.")
}
