//! The causes that the tester can name.

use shared::Type;
use shared::internal::Opcode;

use crate::compare::difference::Difference;
use crate::oracle::Step;

/// A cause, with the evidence for it.
#[derive(Clone)]
pub struct Diagnosis {
    pub cause: Cause,
    /// The simplest program that was found to show it.
    pub example: Difference,
    /// A program that differs from the example in just that, and passes.
    pub passing: Option<String>,
    /// The instruction, the type and the text that go wrong, where the cause covers several.
    pub opcode: Option<Opcode>,
    pub ty: Option<Type>,
    pub text: Option<String>,
}

impl Diagnosis {
    pub fn new(cause: Cause, example: Difference) -> Self {
        Self { cause, example, passing: None, opcode: None, ty: None, text: None }
    }

    pub fn beside(self, passing: &str) -> Self {
        Self { passing: Some(passing.into()), ..self }
    }

    pub fn in_instruction(self, opcode: Opcode) -> Self {
        Self { opcode: Some(opcode), ..self }
    }

    /// Takes the instruction and the type from a step, unless it has an instruction already.
    pub fn at(self, step: Option<&Step>) -> Self {
        let Some(step) = step.filter(|_| self.opcode.is_none()) else { return self };
        Self { ty: step.inputs.iter().map(|it| it.ty()).max(), ..self.in_instruction(step.opcode) }
    }

    pub fn such_as(self, text: Option<impl Into<String>>) -> Self {
        Self { text: text.map(Into::into), ..self }
    }
}

macro_rules! causes {
    ($($name:ident: $sentence:literal $(, $hint:literal)?;)*) => {
        /// Why a VM differs. The order is that of the report: the most basic cause comes first.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Cause {
            $(#[doc = $sentence] $name,)*
        }

        impl Cause {
            /// Returns what is wrong, in one sentence.
            pub fn sentence(self) -> &'static str {
                match self {
                    $(Self::$name => $sentence,)*
                }
            }

            /// Returns the usual reason or fix. It is empty if there is none.
            pub fn hint(self) -> &'static str {
                match self {
                    $(Self::$name => concat!($($hint)?),)*
                }
            }
        }
    };
}

causes! {
    BadScript: "A script's own expectations are wrong, so it was not tried.",
        "Run the script without `--against`.";

    DoesNotRun: "The VM does not run even the simplest program.";
    NoFile: "The VM does not run a program from the file that is its argument.",
        "`--via stdin` tests standard input only.";
    FinalNewline: "The VM takes the end of a file for an empty line, and does not ignore empty lines.",
        "Skip an empty line. Test the result of `getline` itself, and not `eof()` before it.";
    NoStdin: "The VM does not read a program from standard input.",
        "Without an argument, read lines until `;;`. `--via file` tests files only.";
    AlwaysError: "The VM runs the simplest program, and yet gives an error message.";
    ChangingText: "The VM prints extra text that changes with the program, such as a trace.",
        "Write such text to standard error, or only when a flag asks for it.";
    Prompt: "On standard input, the VM prints extra text that changes with the program.",
        "Keep the prompt constant, or write it to standard error. `--via file` tests files only.";
    DumpFormat: "`dump` prints more than bare numbers, such as types or a heading.",
        "Print one number on each line, and nothing else.";
    DumpToStderr: "`dump` writes to standard error, and not to standard output.";
    DumpOrder: "`dump` does not print every value in order, from the newest to the oldest.";
    DumpChangesStack: "`dump` changes the stack.";
    ExtraText: "A valid program prints other text beside its own output.",
        "Write anything else to standard error.";
    Int8AsCharacter: "`dump` prints an int8 as a character, and not as a number.",
        "In C++, `int8_t` is a `char`: convert it to `int` first.";
    NegativeLiteral: "Negative numbers are rejected or misread.";
    RealLowerBound: "Zero or negative reals are rejected, as if the lower bound were `FLT_MIN`.",
        "`FLT_MIN`, `DBL_MIN` and `numeric_limits::min()` are tiny positive values: use `lowest()`.";
    DroppedZeros: "Zeros at the end of a whole number are dropped, so `10` becomes `1`.",
        "Trim trailing zeros only after a decimal point.";
    RejectsValue: "A value that fits its type is rejected.",
        "Both limits belong to the range. Compare them as numbers, and not as text.";
    WrongValue: "A value that is pushed and then dumped comes out wrong.";
    LeadingZeros: "A number is rejected or misread if it has leading zeros.",
        "Any number of them is allowed, and it stays decimal. With base 0, `strtol` reads them as octal.";
    MinusZero: "The number `-0` is rejected or misread.",
        "The grammar allows a `-` before any digits.";
    FewDigits: "`dump` shows too few digits of a real.",
        "`dump` must show at least six significant digits, or six decimals.";
    Pop: "`pop` does not remove exactly the top value.";
    Exit: "`exit` does not stop the program.";
    LoneExit: "A program with only `exit` gives an error, though it is valid.";

    GoesOn: "The VM goes on after an error, where it must stop.",
        "Catch the exception outside the loop that runs the instructions.";
    NoMessage: "The VM stops on an error without an error message.";
    GarbledMessage: "Error messages are garbage, as from a dangling pointer.",
        "`what()` must not return the `c_str()` of a local string: keep the text in a member.";
    UncaughtException: "The VM crashes with an exception that nothing catches.",
        "Catch it in `main`, print its message, and return.";
    CrashOnError: "The VM crashes where it should stop with an error message.";
    CrashAfterMessage: "The VM finds an error and reports it, but then it crashes.",
        "Stop at the first error. It may be going on with a value that it could not make.";

    RejectsInstruction: "An arithmetic instruction is rejected, even with small integers.",
        "Check that the parser knows its name.";
    ResultPlace: "The result of arithmetic does not replace exactly the top two values.",
        "Put it on top of the stack, and leave the values below it as they are.";
    Reversed: "The operands are reversed: the top value must be on the right of the operator.",
        "With `a` pushed first and `b` second, `a` is on the left: `a - b`, `a / b`, `a % b`.";
    ResultType: "A result has the wrong type: it must have the more precise type of its operands.",
        "From least to most precise: int8, int16, int32, float, double.";
    Conversion: "Arithmetic goes wrong only if the operands have different types.",
        "Convert both to the more precise type first, and compute in that.";
    LostDigits: "Values lose digits between instructions.",
        "Only printing may round. `to_string`, `<<`, `%g`, `%f` and `stof` all drop digits.";
    NotTruncated: "The quotient of an integer `div` is not truncated: 17 by 6 must be exactly 2.",
        "Drop the fraction before the result is stored, and do not round.";
    WrongArithmetic: "Arithmetic gives a wrong result.";
    RejectsArithmetic: "Arithmetic whose result fits its type is rejected.",
        "The check for overflow, or for a zero divisor, may be too strict.";
    AssertComparesText:
        "`assert` compares text and not values, so `1.50` may differ from `1.5`, or `07` from `7`.",
        "Convert both sides to numbers, and compare those.";
    AssertPlace: "`assert` does not look at the top value, if there are several.";
    AssertRejects: "`assert` fails although the top value is equal.",
        "Convert its operand as `push` does: 42.42 as a float is not 42.42 as a double.";
    AssertChangesStack: "`assert` changes the stack, where it must only look at the top value.";
    AssertAccepts: "`assert` passes although the top value is different.";
    AssertLoose: "`assert` is too loose: it passes for a value that is close, but not equal.",
        "Compare the numbers themselves, with all their digits and no tolerance.";
    Print: "`print` does not write the top int8 as one character, and leave it on the stack.";

    Comments: "A comment is not ignored.",
        "It runs from `;` to the end of its line. It may follow an instruction, with or without a blank.";
    CommentText: "A comment is not ignored if it holds certain text.",
        "Cut the line at its first `;`, before anything else looks at it.";
    BlankLines: "Empty lines are not ignored.";

    ZeroDivisor: "There is no check for division by zero.";
    SomeZeroDivisors: "The check for division by zero finds a plain `0`, but misses other cases.",
        "Test the divisor's value, and not its text or type: it may be computed, `-0` or `00`.";
    TooFewValues: "There is no check that the stack holds enough values.";
    ResultRange: "The check for overflow and underflow of results is missing or incomplete.",
        "Compute in a wider type, and compare with both limits of the result's type.";
    NegativeProduct: "The overflow check of `mul` is wrong when an operand is negative.",
        "Multiply in a wider type, and compare with both limits of the result's type.";
    LiteralRange: "The check for overflow and underflow of literals is missing or incomplete.",
        "Compare with both limits as numbers, not as text, before any conversion that wraps.";
    LowestByMinusOne: "The VM crashes when the lowest integer is divided by -1.",
        "The processor traps on this, for `%` too. Compute in a wider type.";
    PrintType: "`print` does not check that the top value is an int8.";
    NoExit: "A program without `exit` gives no error.";
    InvalidLine: "A line that is not a valid instruction gives no syntax error.",
        "Match the whole line, and not only its start.";
    BadNumber: "A malformed number gives no error.",
        "`stoi`, `stod` and `atof` stop at the first wrong character: check the whole number.";

    Terminator: "`;;` does not end the program on standard input.";
    LastLine: "A last line without a newline is dropped.",
        "Test the result of `getline` itself, and not `eof()` or `good()` after it.";
    EndOfInput: "The VM hangs or crashes when standard input ends without `;;`.",
        "Also leave the loop when `getline` fails.";
    UnreadableFile: "A missing file or a directory as the argument gives no error message.";
    Hang: "The VM hangs: it does not end.", "If it is only slow, raise `--timeout`.";
    Crash: "The VM crashes.";
    Extension: "An instruction beyond the assignment does not behave as it does here.";
    Unfinished: "The VM fails a case, and the tests were interrupted before its cause was found.";
    Other: "The VM fails this program, for a reason that the tester cannot name.";

    LooseNumbers: "The VM accepts numbers that the assignment's grammar forbids.";
    AssertTypes: "`assert` does not compare types; here it does.";
    EmptyDump: "`dump` of an empty stack gives an error or a message; here it prints nothing.";
    RealByZero: "A real divided by zero gives `inf` or `nan`; here it is an error.";
    RealMod: "`mod` of reals differs; here it is C's `fmod`.";
    NegativeDivision: "`div` or `mod` of negative integers differs; here they work as in C.";
    RoundsToZero: "A real that is too small for its type becomes zero; here it is an underflow.";
    CodeAfterExit: "Instructions after `exit` give an error; here they are only not run.";
    IndentedComment: "A comment with blanks before it is not ignored; here it is.";
    LineOfBlanks: "A line of only blanks is not ignored; here it is.";
    Indentation: "Blanks around an instruction are not ignored; here they are.";
    CarriageReturn: "A line that ends in CRLF, as on Windows, is not read; here it is.";
    LongComment: "A comment of 100,000 characters is too long; `std::regex` often crashes on it.";
}

impl Cause {
    /// Returns whether it is found before the cases are run, and would fail them all.
    pub fn is_basic(self) -> bool {
        (Self::DoesNotRun..=Self::DumpToStderr).contains(&self)
    }

    /// Returns whether students can fairly read the assignment either way. These causes come last.
    pub fn is_open(self) -> bool {
        self > Self::Other
    }
}
