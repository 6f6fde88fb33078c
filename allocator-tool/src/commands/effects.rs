//! `sdf-alloc effects`.

use std::path::PathBuf;

use sdf_compiler::check::{Catalogue, describe_kind};
use sdf_compiler::support::{BOLD, Diagnostic, Result, Source, table};
use sdf_compiler::toolchain::UserFile;
use sdf_design::{Descriptor, Kind, Param, Value};
use serde_json::json;

use crate::terminal::{Output, Terminal};

/// List the effects, or one effect's parameters
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sdf-alloc effects Delay\n  sdf-alloc effects --from fuzz.rs Fuzz")]
pub struct Args {
    /// The effect to describe
    name: Option<String>,
    /// Include the effects in this Rust file of your own
    #[arg(long, value_name = "FILE")]
    from: Vec<PathBuf>,
    /// Print the reference page, in Markdown
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let sources = args.from.iter().map(|path| Source::read(path)).collect::<Result<_>>()?;
    let catalogue = Catalogue::with_user_files(UserFile::scan_all(sources)?, sdf_design::Platform::Host, &Terminal)?;
    let mut all: Vec<_> = catalogue.effects.iter().map(|effect| &*effect.descriptor).collect();
    all.sort_by_key(|effect| (effect.operation, &effect.name));
    let wanted = |effect: &&Descriptor| args.name.as_ref().is_none_or(|name| name.eq_ignore_ascii_case(&effect.name));
    let chosen: Vec<_> = all.iter().copied().filter(wanted).collect();
    let text = match &args.name {
        Some(name) if chosen.is_empty() => {
            return Err(Diagnostic::new(format!("there is no effect `{name}`"))
                .suggest(name, all.iter().map(|effect| effect.name.as_str())));
        }
        _ if args.markdown => markdown(&chosen),
        Some(_) => chosen.iter().map(|effect| details(effect)).collect::<Vec<_>>().join("\n"),
        None => {
            table(&["effect", "what it does"], chosen.iter().map(|effect| vec![title(effect), summary(&effect.doc)]))
        }
    };
    output.print(text, &json!({"effects": chosen.iter().map(|effect| to_json(effect)).collect::<Vec<_>>()}))
}

fn title(effect: &Descriptor) -> String {
    if effect.operation { format!("op: {}", effect.name) } else { effect.name.clone() }
}

/// The first sentence.
fn summary(doc: &str) -> String {
    let paragraph = doc.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    paragraph.split_inclusive(". ").next().unwrap_or_default().trim().into()
}

const HEADINGS: [&str; 5] = ["parameter", "values", "default", "change", "meaning"];

fn row(param: &Param) -> Vec<String> {
    let default = match &param.default {
        None => "required".into(),
        Some(Value::Number(number)) => number.to_string(),
        Some(Value::Flag(flag)) => flag.to_string(),
        Some(Value::Choice(name) | Value::Settings(name, _)) => name.clone(),
        Some(Value::List(items)) if !items.is_empty() => format!("{} entries", items.len()),
        Some(_) => "none".into(),
    };
    let change = if param.live { "live" } else { "fixed" };
    vec![param.name.clone(), describe_kind(&param.kind), default, change.into(), param.doc.replace('\n', " ")]
}

fn ports(effect: &Descriptor) -> String {
    let list = |ports: &[String]| if ports.is_empty() { "none".into() } else { ports.join(", ") };
    if effect.inputs.len() == 1 && effect.outputs.len() == 1 {
        String::new()
    } else {
        format!("\nInputs: {}. Outputs: {}.\n", list(&effect.inputs), list(&effect.outputs))
    }
}

fn details(effect: &Descriptor) -> String {
    let params = if effect.params.is_empty() { String::new() } else { table(&HEADINGS, effect.params.iter().map(row)) };
    format!("{BOLD}{}{BOLD:#}\n{}\n{}\n{params}", title(effect), effect.doc, ports(effect))
}

fn markdown(effects: &[&Descriptor]) -> String {
    let mut page = "# Effects\n\nGenerated from the effects' own declarations by `make docs`. A live parameter can change while the graph \
                    runs: see\n[live parameters](live.md). An `op:` is a spectral operation, for `Stft` and `SlidingDft`.\n"
        .to_owned();
    for effect in effects {
        page += &format!("\n## {}\n\n{}\n{}", title(effect), effect.doc, ports(effect));
        if !effect.params.is_empty() {
            page += &format!("\n| {} |\n|{}\n", HEADINGS.join(" | "), "---|".repeat(HEADINGS.len()));
        }
        for mut cells in effect.params.iter().map(row) {
            cells[0] = format!("`{}`", cells[0]);
            page +=
                &format!("| {} |\n", cells.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | "));
        }
    }
    page
}

fn to_json(effect: &Descriptor) -> serde_json::Value {
    let param = |param: &Param| {
        let range = if let Kind::Number(range) | Kind::Whole(range) = &param.kind { Some(range) } else { None };
        let default = match &param.default {
            Some(Value::Number(number)) => json!(number),
            Some(Value::Flag(flag)) => json!(flag),
            Some(Value::Choice(name) | Value::Settings(name, _)) => json!(name),
            _ => json!(null),
        };
        json!({
            "name": param.name, "doc": param.doc, "values": describe_kind(&param.kind), "live": param.live,
            "required": param.default.is_none(), "default": default, "unit": range.map(|range| &range.unit),
            "min": range.map(|range| range.min), "max": range.map(|range| range.max),
        })
    };
    json!({
        "name": effect.name, "doc": effect.doc, "operation": effect.operation, "inputs": effect.inputs,
        "outputs": effect.outputs, "params": effect.params.iter().map(param).collect::<Vec<_>>(),
    })
}
