//! `sdf-alloc wcet`.

use std::io::Read;
use std::path::{Path, PathBuf};

use sdf_compiler::support::{BOLD, Diagnostic, Result, Source, plain, table};
use sdf_wcet::{ASSUMPTIONS, Line, Location, Program, WorstPath};
use serde_json::json;

use crate::terminal::Output;

/// Far beyond any program for a 32 KiB scratchpad, with all of its debug information.
const MAX_FILE_BYTES: u64 = 256 << 20;
const LINES_SHOWN: usize = 20;
const CALLERS_SHOWN: usize = 12;

/// Bound the cycles and the stack of one function in an ELF file
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sdf-alloc wcet fir.elf fir\n  sdf-alloc wcet fir.elf dsp::fir::process --all")]
pub struct Args {
    /// A linked program for the core, best with debug information
    elf: PathBuf,
    /// Its symbol, its Rust path or the end of that, or its address in hex
    function: String,
    /// Show every line of the worst path, not just the costliest
    #[arg(long)]
    all: bool,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let path = Program::parse(&read(&args.elf)?).and_then(|program| program.worst_path(&args.function));
    let path = path.map_err(|error| explain(args, &error))?;
    output.print(text(args, &path), &to_json(&args.function, &path))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Diagnostic::io("read", path, &error))? as u64 > MAX_FILE_BYTES {
        return Err(Diagnostic::new(format!("{} is larger than {} MiB", path.display(), MAX_FILE_BYTES >> 20))
            .help("give a linked program for the core"));
    }
    Ok(bytes)
}

/// Where a location is, without the part of its path that is the current folder.
fn place(location: &Location) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    plain(&match (location.file.as_deref().map(Path::new), location.line) {
        (Some(file), Some(line)) => format!("{}:{line}", file.strip_prefix(&here).unwrap_or(file).display()),
        _ => format!("{:#x}", location.address),
    })
}

fn explain(args: &Args, error: &sdf_wcet::Error) -> Diagnostic {
    let cause = plain(&error.reason());
    let Some(location) = error.location() else {
        return Diagnostic::new(format!("{}: {cause}", args.elf.display())).help(plain(&error.remedy()));
    };
    let mut diagnostic = Diagnostic::new(format!("`{}` cannot be bounded: {cause}", plain(&args.function)));
    let source = location.file.as_deref().map(Path::new).filter(|file| file.is_file()).map(Source::read);
    if let (Some(Ok(source)), Some(line)) = (source, location.line)
        && line as usize <= source.text.lines().count()
    {
        diagnostic = diagnostic.at(&source, &source.line(line as usize));
    }
    let own = error.locations.iter().filter(|frame| !frame.in_standard_library() || *frame == location);
    for (index, frame) in own.take(CALLERS_SHOWN).enumerate() {
        let verb = if index == 0 { "in" } else { "called from" };
        diagnostic = diagnostic.note(format!("{verb} `{}` at {}", plain(&frame.function), place(frame)));
    }
    diagnostic = diagnostic.help(error.remedy());
    if location.file.is_none() { diagnostic.help("compile with `-g` to see the source line") } else { diagnostic }
}

fn text(args: &Args, path: &WorstPath) -> String {
    let bound = &path.bound;
    let mut shown: Vec<_> = path.lines.iter().enumerate().collect();
    shown.sort_by_key(|(_, line)| std::cmp::Reverse(line.cycles));
    let hidden = shown.split_off(if args.all { shown.len() } else { shown.len().min(LINES_SHOWN) });
    shown.sort_by_key(|&(index, _)| index);
    let row = |&(_, line): &(usize, &Line)| {
        let share = format!("{:.1}%", 100.0 * line.cycles as f64 / bound.cycles as f64);
        let (location, times) = (&line.location, line.executions.to_string());
        vec![place(location), line.cycles.to_string(), share, times, location.function.clone()]
    };
    let mut lines = table(&["line", ">cycles", ">share", ">times", "function"], shown.iter().map(row));
    if !hidden.is_empty() {
        let cycles: u64 = hidden.iter().map(|(_, line)| line.cycles).sum();
        lines += &format!("  The other {} of its lines, with {cycles} cycles, are shown by --all.\n", hidden.len());
    }
    let frames = bound.deepest_calls.iter().map(|frame| vec![frame.bytes.to_string(), frame.function.clone()]);
    let stack = match bound.stack_bytes {
        0 => String::new(),
        _ => format!("\n{BOLD}Deepest stack{BOLD:#}\n{}", table(&[">bytes", "function"], frames)),
    };
    format!(
        "{BOLD}{}{BOLD:#}: at most {BOLD}{} cycles{BOLD:#} and {} bytes of stack\n\n\
         {BOLD}Worst path{BOLD:#}\n{lines}{stack}\n{BOLD}Assumptions{BOLD:#}\n  {}\n",
        plain(&args.function),
        bound.cycles,
        bound.stack_bytes,
        ASSUMPTIONS.join("\n  "),
    )
}

fn to_json(function: &str, path: &WorstPath) -> serde_json::Value {
    let line = |Line { location, cycles, executions, .. }: &Line| {
        json!({
            "file": location.file, "line": location.line, "function": location.function,
            "cycles": cycles, "executions": executions,
        })
    };
    let frames = path.bound.deepest_calls.iter().map(|frame| json!({"function": frame.function, "bytes": frame.bytes}));
    json!({
        "function": function,
        "wcet_cycles": path.bound.cycles,
        "stack_bytes": path.bound.stack_bytes,
        "worst_path": path.lines.iter().map(line).collect::<Vec<_>>(),
        "deepest_calls": frames.collect::<Vec<_>>(),
        "assumptions": ASSUMPTIONS,
    })
}
