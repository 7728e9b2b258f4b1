//! Any bytes as source. Whatever assembles must load, and come back the same from its disassembly.

#![no_main]

use avmc::Assembler;
use avmrt::Program;

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    let _ = Assembler::new().strict(true).assemble(source);
    let stripping = Assembler::new().strip(true);
    let Ok(checked) = Assembler::new().check(true).assemble(source) else { return };
    // The checks bypass the fast path for plain lines, so this compares it with the general one.
    assert_eq!(avmc::assemble(source).unwrap(), checked.bytecode);

    let text = Program::load(checked.bytecode).unwrap().disassembly().to_string();
    let [again, first] =
        [text.as_bytes(), source].map(|source| stripping.assemble(source).unwrap());
    assert_eq!(again.bytecode, first.bytecode);
});
