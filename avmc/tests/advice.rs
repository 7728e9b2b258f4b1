//! The help for a word that is not an instruction or a type. Wrong help is worse than none.

use avmc::Error;
use avmc::internal::analysis::fixes;

/// Returns the help for the first line, and whether an editor would offer an edit.
fn advice(line: &str) -> (String, bool) {
    let Err(Error::Source(found)) = avmc::assemble(format!("{line}\nexit")) else {
        panic!("`{line}` assembled")
    };
    let first = &found.as_slice()[0];
    (first.help().unwrap_or_default().into(), !fixes(first).is_empty())
}

#[test]
fn a_slip_or_a_synonym_gets_an_edit() {
    for (meant, lines) in [
        ("push", "psuh|pusj|pussh|pus int8(1)|ush|puhs|pusk"),
        ("dump", "dupm|dmup|dumb|dum|DUMPP"),
        ("add", "ad|addd|dad|iadd|addq|f64.add|plus"),
        ("mul", "mull|mult|multiply|imul"),
        ("assert", "asert|assret|asret|assertt"),
        ("print", "prnt|pritn|prent|putchar"),
        ("exit", "exti|exi|halt|exot"),
        ("jmp", "jpm|jmo|goto"),
        ("jeq", "je|beq|jqe"),
        ("jgt", "jnle|jggt"),
        ("int32", "push itn32(1)|push int23(1)|push in32(1)|cast i32"),
        ("int64", "push long(1)|cast i64"),
        ("double", "push doubel(1)|push duble(1)|read real"),
        ("again", "again: jmp agin|again: jmp agaim"),
    ] {
        for line in lines.split('|') {
            assert_eq!(advice(line), (format!("did you mean `{meant}`?"), true), "{line}");
        }
    }
}

#[test]
fn a_word_from_elsewhere_gets_the_way_to_do_its_job_and_no_edit() {
    for (lines, way) in [
        ("rand|RANDOM", "dice.avm"),
        ("cmp|test|if|eq|lt", "`jlt`"),
        ("getchar|getc", "`read byte`"),
        ("scanf|input|readln", "`read int32`"),
        ("printf|puts|println|out", "`write`"),
        ("mov a, b|set x|let", "`store NAME`"),
        ("jz end", "`jeq LABEL`"),
        ("jnz end", "`jne LABEL`"),
        ("jgz end|jlez end", "`push int8(0)`"),
        ("printd", "`write`"),
        ("read string", "`read byte`"),
        ("push double(1,000)", "`double(1.000)` or `double(1000)`"),
        ("inc", "`add`"),
        ("nop", "empty"),
        ("loop|for|next", "`again:`"),
        ("atan", "`atan2`"),
        ("sinh", "`exp`"),
        ("sar", "zeros"),
        ("push uint8(200)", "`int16`"),
        ("push int128(1)|cast u64", "widest integer"),
        ("var x|auto i", "`local NAME`"),
        ("abort|panic", "`fail"),
    ] {
        for line in lines.split('|') {
            let (help, has_edit) = advice(line);
            assert!(help.contains(way) && !has_edit, "{line}: {help}");
        }
    }
}

#[test]
fn a_word_that_only_looks_like_an_instruction_gets_no_guess() {
    let words = "band hand tmp cup sup top bin win mix tax fog ten pot address order notice \
                 lookup minimal popcount retry getenv divmod sun jlq jgw jnlt";
    for word in words.split_whitespace() {
        assert_eq!(advice(word), (String::new(), false), "{word}");
    }
    for line in ["loop1: jmp loop2", "a: jmp s", "and: jmp end"] {
        assert!(advice(line).0.starts_with("define it"), "{line}");
    }
}

#[test]
fn an_index_in_brackets_gets_the_lines_for_it() {
    for (lines, way, has_edit) in [
        ("load a[1]|get a [ 1 ]|push a[1]|get a(1)", "`push int32(1)`, then `get a`", true),
        ("load a[i]", "`load i`, then `get a`", true),
        ("load a[i + 1]", "push its index, then `get a`", false),
        ("store a[1]|put a[1]", "`push int32(1)`, push the value, then `put a`", false),
        ("alloc a[10]", "`push int32(10)`, push a first value, then `alloc a`", false),
        ("write a[0]", "`push int32(0)`, then `get a`", false),
    ] {
        for line in lines.split('|') {
            let found = advice(line);
            assert!(found.0.contains(way) && found.1 == has_edit, "{line}: {found:?}");
        }
    }
}
