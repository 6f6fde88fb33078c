//! Reads the files of Equalizer APO, AutoEq and REW, line by line and through their includes.
//!
//! For playback, Equalizer APO reads a file twice, once for each stage, and plays the two results in series.

mod channels;
mod commands;
mod expression;
mod filter;
mod line;
mod scope;
mod words;

use channels::Channels;
use expression::Variables;
use line::{Command, Line};
use scope::{Conditions, Devices, STAGES};
use words::problem;

use super::program::{Program, Strand};
use crate::prelude::*;

/// How deep includes may go.
const MAX_DEPTH: usize = 100;
/// The most text that includes may add, counting a file each time that it is included.
const MAX_INCLUDED_BYTES: usize = 4 << 20;
/// Beyond this many warnings, one more says that there are others.
const MAX_WARNINGS: usize = 12;

/// What the file does to each of the node's channels. `device` is the name that its `Device` lines are matched against.
pub fn read<'r>(text: &str, device: Option<&str>, node: &mut Node<'r>) -> Result<Program<'r>, Problem> {
    let mut channels = Channels::new(node.channels());
    let mut warnings = Warnings::default();
    for stage in STAGES {
        let mut reader = Reader {
            node,
            channels: &mut channels,
            warnings: &mut warnings,
            variables: Variables::new(node.sample_rate(), node.channels(), stage, device),
            devices: Devices::new(device),
            stage,
            in_stage: stage == STAGES[1],
            includes: Vec::new(),
            included_bytes: 0,
        };
        reader.file(text)?;
        if let Some(doubt) = reader.devices.doubt() {
            warnings.add(doubt);
        }
        channels.end_stage();
    }
    if !line::has_command(text) {
        if !line::is_commented_out(text) {
            return Err(problem("the file has no `Filter` or `Preamp` line", "export the filter settings as text"));
        }
        node.warn("every line of its file is a comment, so it changes nothing");
    }
    warnings.lines.into_iter().for_each(|warning| node.warn(warning));
    describe(&channels.program, node);
    Ok(channels.program)
}

/// Tells the report what the file came to.
fn describe(program: &Program, node: &mut Node) {
    if program.strands.len() > node.channels() {
        let bands: usize = program.strands.iter().map(|strand| strand.curve.bands.len()).sum();
        node.note(format!("{bands} bands in all, with copies between channels"));
        return;
    }
    for Strand { curve, .. } in &program.strands {
        let mut note = format!("{} bands, after a preamp of {:.1} dB", curve.bands.len(), curve.preamp_db);
        if curve.delay > 0 {
            note += &format!(", and a delay of {} frames", curve.delay);
        }
        node.note(note);
    }
}

/// What was passed over or guessed at.
#[derive(Default)]
struct Warnings {
    lines: Vec<String>,
}

impl Warnings {
    fn add(&mut self, warning: String) {
        if self.lines.contains(&warning) {
            return;
        }
        match self.lines.len() {
            ..MAX_WARNINGS => self.lines.push(warning),
            MAX_WARNINGS => self.lines.push("further lines are in doubt: mend these to see them".into()),
            _ => {}
        }
    }
}

/// One reading of a file, for one stage.
struct Reader<'a, 'r> {
    node: &'a Node<'r>,
    channels: &'a mut Channels<'r>,
    warnings: &'a mut Warnings,
    variables: Variables,
    devices: Devices<'a>,
    stage: &'static str,
    /// Whether the last `Stage` line named this stage.
    in_stage: bool,
    /// The paths of the included files that are being read, outermost first.
    includes: Vec<String>,
    included_bytes: usize,
}

impl Reader<'_, '_> {
    /// Follows a file. What it chooses with `Channel`, `Stage` and `Device` ends with it.
    fn file(&mut self, text: &str) -> Designed {
        let outer_channels = self.channels.chosen.clone();
        let outer_device = self.devices.section.clone();
        let outer_stage = self.in_stage;

        let mut conditions = Conditions::default();
        for (number, line) in line::lines(text) {
            let mut doubts = Vec::new();
            self.line(&line, &mut conditions, &mut doubts).map_err(|problem| self.placed(problem, number))?;
            for doubt in doubts {
                self.warnings.add(format!("line {number} of {}: {doubt}", self.file_name()));
            }
        }
        if conditions.any_open() {
            self.warnings.add(format!("{} has an `If` with no `EndIf`, which holds to its end", self.file_name()));
        }

        self.channels.chosen = outer_channels;
        self.devices.section = outer_device;
        self.in_stage = outer_stage;
        Ok(())
    }

    /// Follows a line, if its device, its conditions and its stage let it apply. They decide in that order.
    fn line(&mut self, line: &Line, conditions: &mut Conditions, doubts: &mut Vec<String>) -> Designed {
        match line.command {
            Command::Device => {
                self.devices.enter(words::bare(line.rest));
                return Ok(());
            }
            Command::Unknown if self.devices.excludes() => return Ok(()),
            Command::Unknown => {}
            _ if !self.devices.admits(line.command)? => return Ok(()),
            Command::If | Command::ElseIf | Command::Else | Command::EndIf => {
                return conditions.follow(line.command, || self.variables.is_true(line.rest), doubts);
            }
            _ => {}
        }
        if !conditions.hold() {
            return Ok(());
        }
        if line.command == Command::Unknown {
            line.refuse_if_damaged()?;
            // Older files set their variables in backticks, after any word.
            if !line.rest.contains('`') || self.variables.fill_in(line.rest).is_err() {
                doubts.push(format!("`{}` is not a command, and is ignored", words::excerpt(line.name)));
            }
            return Ok(());
        }
        let rest = self.variables.fill_in(line.rest)?;
        match line.command {
            Command::Eval => self.variables.evaluate(&rest).map(drop),
            Command::Include => self.include(&rest),
            Command::Stage => {
                self.in_stage = scope::names_stage(words::bare(&rest), self.stage, doubts);
                Ok(())
            }
            _ if !self.in_stage => Ok(()),
            Command::Convolution => {
                let response = self.node.response_file("file", &self.path(&rest)?)?;
                commands::convolution(response, self.channels)
            }
            _ => commands::follow(line, words::bare(&rest), self.node.sample_rate(), self.channels, doubts),
        }
    }

    fn include(&mut self, name: &str) -> Designed {
        let path = self.path(name)?;
        if self.includes.contains(&path) {
            return Err(problem(format!("{path} comes to include itself"), "remove an `Include` from the circle"));
        }
        let text = self.node.text_file("file", &path)?;
        self.included_bytes += text.len();
        if self.includes.len() == MAX_DEPTH || self.included_bytes > MAX_INCLUDED_BYTES {
            let cause = format!("includes go over {MAX_DEPTH} deep, or add over {} MiB", MAX_INCLUDED_BYTES >> 20);
            return Err(problem(cause, "check that these are the files you meant"));
        }
        if !line::has_command(text) && !line::is_commented_out(text) {
            self.warnings.add(format!("{path} has no command, so it changes nothing"));
        }
        self.includes.push(path);
        self.file(text)?;
        self.includes.pop();
        Ok(())
    }

    /// The path of a file that the current one names, from the folder of the first.
    fn path(&self, name: &str) -> Result<String, Problem> {
        line::path_beside(self.includes.last().map_or("", String::as_str), name)
    }

    fn file_name(&self) -> &str {
        self.includes.last().map_or("its file", String::as_str)
    }

    /// The problem at a line of the current file, unless it lies deeper.
    fn placed(&self, problem: Problem, line: usize) -> Problem {
        match self.includes.last() {
            _ if problem.line.is_some() => problem,
            Some(path) => problem.in_file(path).at_line(line),
            None => problem.at_line(line),
        }
    }
}
