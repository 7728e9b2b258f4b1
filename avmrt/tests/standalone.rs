//! The runtime needs no assembler: it runs a file made from `docs/format.md` alone.

use avmrt::{Machine, Program};

#[test]
fn runs_bytes_written_by_hand() -> Result<(), Box<dyn std::error::Error>> {
    let file = [
        b"AVMB\x01\0\x1a\0\0\0".as_slice(), // magic, version, length
        b"\x02\0\x2a",                      // the pool: int8(42)
        b"\x06\0\x80\0\x08\0\x0b",          // push, dump, exit
        b"\0\0",                            // no registers, no debug data
        b"\xd3\xe8\xc9\x08",                // the checksum
    ];
    let mut output = Vec::new();
    Machine::new(&Program::load(file.concat())?).run(&mut output)?;
    assert_eq!(output, b"42\n");
    Ok(())
}
