//! The routines of Rust's own libraries that ordinary code runs into, and what to write in their place.
//!
//! What stops the analysis inside one of them, be it a loop, a panic or a trap, is nothing that its caller can mend.

use crate::Location;

pub struct Routine {
    /// Parts of the names of its functions or files.
    marks: &'static [&'static str],
    /// Whether a panic is all that is wrong with it, so that a loop through it is the caller's own.
    only_panics: bool,
    pub reason: &'static str,
    pub remedy: &'static str,
}

/// Each comes before those that it calls.
const ROUTINES: &[Routine] = &[
    Routine {
        marks: &["fmod"],
        only_panics: false,
        reason: "the remainder of two floats, by `%`, is found by a loop that depends on their values",
        remedy: "write `x - (x / y) as i32 as f32 * y`; a phase wraps by itself if it is kept in a `u32`",
    },
    Routine {
        marks: &["slice::sort", "/slice/sort/"],
        only_panics: false,
        reason: "the library's sorting and selecting take steps that depend on the data",
        remedy: "order neighbours with `min` and `max` in loops of a fixed length; \
                 after one value changes, a pass each way sorts an array again",
    },
    Routine {
        marks: &["specialized_div_rem"],
        only_panics: false,
        reason: "dividing numbers wider than 32 bits is a loop that depends on their values",
        remedy: "divide 32-bit numbers, or multiply by a reciprocal",
    },
    Routine {
        marks: &["clamp"],
        only_panics: true,
        reason: "`clamp` panics if its limits are the wrong way round, and nothing shows that they are not",
        remedy: "write `x.max(low).min(high)`",
    },
    Routine {
        marks: &["ilog", "int_log10"],
        only_panics: true,
        reason: "an integer's logarithm panics unless the number is above zero",
        remedy: "take it of `x.max(1)`, or use `checked_ilog2` or `leading_zeros`",
    },
    Routine {
        marks: &["isqrt", "int_sqrt"],
        only_panics: true,
        reason: "`isqrt` panics on a negative number",
        remedy: "take it of `x.unsigned_abs()`",
    },
    Routine {
        marks: &["step_by", "chunks"],
        only_panics: true,
        reason: "this step or length is not known, and one of zero panics",
        remedy: "make it a constant, or at least `n.max(1)`",
    },
    Routine {
        marks: &["memcpy", "memmove", "memset", "memcmp", "/mem/impls.rs"],
        only_panics: false,
        reason: "this copies, fills or compares a slice whose length is not known",
        remedy: "write a loop with a constant limit, as in `for i in 0..n.min(64)`",
    },
];

/// The routine that the innermost of `locations` is in, looking no further out than the first line of the user's.
pub fn find(locations: &[Location], is_panic: bool) -> Option<&'static Routine> {
    // Without debug information, a function of the user's may have any name.
    let is_rusts = |location: &Location| {
        let function = &location.function;
        location.in_standard_library() || function.starts_with("core::") || function.starts_with("compiler_builtins::")
    };
    let inside = locations.iter().take_while(|location| is_rusts(location) || !location.is_users_line());
    let mut names: Vec<&str> = Vec::new();
    for location in inside.filter(|location| is_rusts(location)) {
        names.push(&location.function);
        // The folders above the library's own may have any name too.
        names.extend(location.file.as_deref().and_then(|file| file.rsplit("library/").next()));
    }
    let is_named = |routine: &&Routine| routine.marks.iter().any(|mark| names.iter().any(|name| name.contains(mark)));
    ROUTINES.iter().filter(|routine| is_panic || !routine.only_panics).find(is_named)
}
