//! The report that shows every case that differs.

use std::io::{self, Write};

use shared::internal::Printable;

use crate::report::details::case_details;
use crate::report::totals::{RED, YELLOW, write_table, write_totals};
use crate::verdict::CaseResult;

pub fn write(out: &mut impl Write, results: &[CaseResult]) -> io::Result<()> {
    write_cases(out, results)?;
    write_totals(out, results)?;
    out.flush()
}

/// Writes the notes, then the failures, then a count for each group.
pub fn write_cases(out: &mut impl Write, results: &[CaseResult]) -> io::Result<()> {
    let mut different: Vec<_> =
        results.iter().filter_map(|each| Some((each, each.finding()?))).collect();
    // Failures come last, where they stay on the screen.
    different.sort_by_key(|(result, _)| result.has_failed());
    for (result, finding) in different {
        let name = result.full_name();
        let name = Printable(&name);
        if result.has_failed() {
            writeln!(out, "{RED}FAIL{RED:#} {name}: {}", finding.difference.headline())?;
        } else {
            let remark = "differs, but the assignment leaves this open";
            writeln!(out, "{YELLOW}note{YELLOW:#} {name}: {remark}")?;
        }
        writeln!(out, "{}", case_details(result, finding))?;
    }
    write_table(out, results)
}
