//! Where one message ends and the next begins: headers, an empty line, and a body.

use std::io::{self, BufRead, Read, Write};

use super::error::RpcError;

const MAX_BODY_BYTES: u64 = 64 << 20;

/// Only this much of the end of a header line is kept, so a line of any length takes little memory.
const KEPT_LINE_BYTES: usize = 1024;

const LENGTH_HEADER: &str = "content-length:";

/// The body of a message, or the reason why there is none.
type Frame = Result<Vec<u8>, RpcError>;

/// Reads the next frame, or returns `None` at the end of the input. After a bad header it skips to
/// the next `Content-Length`.
pub fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Frame>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let Some(line) = read_line_end(input)? else { return Ok(None) };
        // The rest of a bad message may come before the header, on the same line.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse::<u64>().ok();
        }
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
    }
    let Some(length) = length.filter(|&length| length <= MAX_BODY_BYTES) else {
        return Ok(Some(Err(RpcError::BadHeader(MAX_BODY_BYTES))));
    };
    let mut body = Vec::new();
    input.by_ref().take(length).read_to_end(&mut body)?;
    Ok((body.len() as u64 == length).then_some(Ok(body)))
}

/// Returns the end of the next line, in lower case and without blanks around it.
fn read_line_end(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(KEPT_LINE_BYTES));
        let mut piece = input.by_ref().take(KEPT_LINE_BYTES as u64);
        if piece.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
    }
    Ok(Some(String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase()))
}

pub fn write_frame(output: &mut impl Write, body: &[u8]) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n", body.len())?;
    output.write_all(body)?;
    output.flush()
}
