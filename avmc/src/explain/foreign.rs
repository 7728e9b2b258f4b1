//! Words from other assemblers and languages, and how this language does the same job.

use shared::internal::{Group, Opcode};

use super::help::{Help, did_you_mean};

/// Each instruction, and what does exactly the same elsewhere.
const SYNONYMS: &[(&str, &str)] = &[
    ("push", "const ldc lit bipush sipush pushi"),
    ("pop", "drop discard"),
    ("add", "plus addition"),
    ("sub", "subtract substract minus"),
    ("mul", "mult multiply times"),
    ("div", "divide"),
    ("mod", "modulo modulus rem remainder"),
    ("exit", "quit halt hlt stop end"),
    ("dup", "duplicate"),
    ("swap", "swp exch exchange xchg"),
    ("rot", "rotate"),
    ("clear", "clr"),
    ("store", "sto"),
    ("jmp", "jump goto br bra branch"),
    ("jeq", "je beq"),
    ("jne", "bne jneq"),
    ("jlt", "jl blt jnge"),
    ("jle", "ble jng"),
    ("jgt", "jg bgt jnle"),
    ("jge", "bge jnl"),
    ("call", "jsr gosub bl jal invoke"),
    ("ret", "return rts"),
    ("cast", "convert"),
    ("wadd", "wrapping_add addu"),
    ("wsub", "wrapping_sub subu"),
    ("wmul", "wrapping_mul"),
    ("asin", "arcsin"),
    ("acos", "arccos"),
    ("neg", "negate"),
    ("sqrt", "root"),
    ("pow", "power"),
    ("ceil", "ceiling"),
    ("log", "ln"),
    ("xor", "eor"),
    ("not", "invert"),
    ("shl", "sal sll lsl lshift"),
    ("shr", "srl lsr rshift"),
    ("len", "length"),
    ("print", "putc putchar emit"),
];

/// Words for a job that takes another form here. No edit is offered for these.
const RECIPES: &[(&str, &str)] = &[
    (
        "cmp compare test tst eq equal ne neq lt le leq gt ge geq slt if then else elif endif case switch",
        "a jump does the comparing: push two values, then `jeq`, `jne`, `jlt`, `jle`, `jgt` or `jge` and a label",
    ),
    (
        "jz jez jeqz beqz cbz ifeq brz jmpz",
        "to jump on zero, write `push int8(0)` and then `jeq LABEL`",
    ),
    (
        "jnz jnez bnez cbnz ifne brnz br_if",
        "to jump unless zero, write `push int8(0)` and then `jne LABEL`",
    ),
    (
        "ja jae jb jbe jna jnae jnb jnbe jc jnc jo jno jp jnp jpe jpo js jns",
        "there are no flags; `jlt`, `jle`, `jgt` and `jge` compare the top two values",
    ),
    (
        "loop for while do repeat until next break continue",
        "a loop is a label such as `again:`, and a jump back to it such as `jlt again`",
    ),
    (
        "def fn fun func function proc endp",
        "a function is a label such as `square:`, with `ret` at its end; `call square` runs it",
    ),
    (
        "jgz jlz jgez jlez jgtz jltz bgez blez bgtz bltz",
        "to compare with zero, write `push int8(0)` before `jlt`, `jle`, `jgt` or `jge`",
    ),
    (
        "adr lea addr",
        "there are no addresses; `get NAME` and `put NAME` take an index into an array",
    ),
    (
        "modf frac",
        "for the fraction, write `push int8(1)` and then `mod`; `cast int32` gives the whole part",
    ),
    ("cls", r#"to clear a terminal, write `text "\e[2J\e[H"`; `clear` empties the stack"#),
    ("tab space", r#"to print blanks, write `text " "` or `text "\t"`"#),
    ("label lbl", "a label is a name with a colon, such as `again:`"),
    (
        "var let auto my locals",
        "`store NAME` makes a register; `local NAME` after a function's label gives each call its own",
    ),
    (
        "abort panic throw raise error die trap unreachable",
        r#"to stop with an error, write `fail "..."`"#,
    ),
    (
        "mov move set assign",
        "`store NAME` moves the top value into a register, and `load NAME` pushes a copy",
    ),
    (
        "ld ldr lw lb lda fetch peek",
        "`load NAME` pushes a register, `get NAME` an element of an array, and `dup` the top value",
    ),
    (
        "st str sw sb sta poke save",
        "`store NAME` fills a register, and `put NAME` an element of an array",
    ),
    ("li ldi", "to push a number, write `push int32(42)`"),
    ("inc incr increment iinc", "to add one, write `push int8(1)` and then `add`"),
    ("dec decr decrement", "to subtract one, write `push int8(1)` and then `sub`"),
    ("sum", "`add` replaces the top two values with their sum"),
    ("sqr square", "to square a value, write `dup` and then `mul`; `sqrt` takes the root"),
    ("nop noop pass", "there is no such instruction; leave the line empty"),
    ("nip", "to drop the second value, write `swap` and then `pop`"),
    ("tuck", "write `swap` and then `over`"),
    ("2dup dup2", "to copy the top two values, write `over` twice"),
    (
        "pick roll",
        "`dup`, `over`, `swap` and `rot` reach the top three values; keep others in registers",
    ),
    (
        "getc getch getchar fgetc readchar readc key",
        "`read byte` pushes the next byte of the input",
    ),
    (
        "in input scan scanf cin readint readln readline gets getline",
        "`read int32` or `read double` pushes the next number of the input, and `read byte` its next byte",
    ),
    (
        "out output puts putstr printf println printi printn printd prints writeln echo say show display cout",
        r#"`write` prints the top value, `dump` the whole stack, and `text "..."` a text"#,
    ),
    ("newline nl cr endl", r#"to end a line, write `text "\n"`"#),
    (
        "rand random rnd srand seed",
        "there are no random numbers, so that every run can be repeated; the sample `dice.avm` has a generator to copy",
    ),
    ("time clock sleep wait", "a program has no clock, so that every run can be repeated"),
    (
        "array new newarray malloc calloc dim",
        "to make an array, push a length and a value, then `alloc NAME`",
    ),
    ("free delete", "an array needs no freeing; `alloc` replaces it"),
    (
        "aload iaload astore iastore index",
        "`get NAME` reads an element of an array, and `put NAME` sets one",
    ),
    ("trunc truncate int ftoi f2i d2i", "`cast int32` drops the fraction"),
    ("itof i2f i2d", "`cast double` or `cast float` makes a real"),
    (
        "rint lrint llrint lround nearbyint",
        "`round` gives the nearest whole number, with halves away from zero",
    ),
    ("atan arctan", "for the arc tangent, write `push int8(1)` and then `atan2`"),
    (
        "sinh cosh tanh asinh acosh atanh",
        "there are no hyperbolic functions; build them from `exp`",
    ),
    ("lg logb", "`log` is the natural logarithm, and there are `log2` and `log10`"),
    ("exp2 exp10", "push the base and the exponent, then `pow`"),
    (
        "sar sra asr ishr lshr",
        "`shr` always fills with zeros; `div` keeps the sign, but rounds toward zero",
    ),
    ("rol ror rotl rotr", "to rotate bits, join a `shl` and a `shr` with `or`"),
    ("nand nor xnor", "write `and`, `or` or `xor`, and then `not`"),
    (
        "include import require macro",
        "a program is one file, with no macros; `call` runs a function in it",
    ),
    ("syscall ecall extern", "`host NAME` calls a function of a program that embeds this one"),
];

/// Types of other languages, and what serves here.
const TYPE_RECIPES: &[(&str, &str)] = &[
    (
        "uint32 u32 uint unsigned",
        "there are no unsigned types; an `int64` holds 0 to 4294967295, and `wadd` and `wmul` wrap an `int32`",
    ),
    (
        "uint64 u64 int128 i128 bigint",
        "the widest integer is `int64`; `wadd`, `wmul` and `shr` treat its bits as an unsigned type would",
    ),
    ("uint8 u8", "there are no unsigned types; an `int16` holds 0 to 255"),
    ("uint16 u16", "there are no unsigned types; an `int32` holds 0 to 65535"),
    ("bool boolean", "there is no such type; use `int8(0)` and `int8(1)`"),
    ("string str", r#"there are no strings; `text "..."` prints one"#),
];

const TYPE_SYNONYMS: &[(&str, &str)] = &[
    ("int8", "char byte i8"),
    ("int16", "short i16"),
    ("int32", "int integer i32"),
    ("int64", "long i64"),
    ("float", "f32 float32 single"),
    ("double", "f64 float64 real"),
];

/// Returns the help for a word that is an instruction elsewhere.
pub fn foreign_instruction(word: &str) -> Option<Help> {
    let synonym = || synonym(SYNONYMS, word).or_else(|| without_type(word));
    recipe(RECIPES, word).or_else(|| synonym().map(did_you_mean))
}

/// Returns the help for a word that is a type elsewhere.
pub fn foreign_type(word: &str) -> Option<Help> {
    recipe(TYPE_RECIPES, word).or_else(|| synonym(TYPE_SYNONYMS, word).map(did_you_mean))
}

fn has_word(list: &str, word: &str) -> bool {
    list.split(' ').any(|each| each.eq_ignore_ascii_case(word))
}

fn synonym(table: &[(&'static str, &str)], word: &str) -> Option<&'static str> {
    table.iter().find(|(_, others)| has_word(others, word)).map(|&(ours, _)| ours)
}

fn recipe(table: &[(&str, &str)], word: &str) -> Option<Help> {
    table.iter().find(|(words, _)| has_word(words, word)).map(|&(_, text)| text.into())
}

/// Elsewhere arithmetic has its type in its name: `iadd`, `addq`, `f64.add`.
fn without_type(word: &str) -> Option<&'static str> {
    let word = word.to_ascii_lowercase();
    let after_point = word.split_once('.').filter(|(ty, _)| has_word("i32 i64 f32 f64", ty));
    let bare = [
        after_point.map(|(_, name)| name),
        word.strip_prefix(['i', 'l', 'f', 'd']),
        word.strip_suffix(['i', 'l', 'f', 'q']),
    ];
    let is_arithmetic =
        |opcode: &Opcode| opcode.operation().is_some() || opcode.info().group == Group::Number;
    let mut opcodes = bare.into_iter().flatten().filter_map(Opcode::from_mnemonic);
    opcodes.find(is_arithmetic).map(|opcode| opcode.info().mnemonic)
}
