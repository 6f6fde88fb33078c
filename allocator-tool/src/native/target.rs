//! Turns control messages into changes to the running graph, with the checks that a preset in the graph gets.

use sdf_compiler::check::Change;
use sdf_compiler::expand::{self, Expanded};
use sdf_compiler::support::Diagnostic;
use sdf_host::jack::Client;
use sdf_host::osc::{Rejection, Status, Target};
use sdf_host::{Monitor, Remote};
use sdf_runtime::control::Command;

use crate::control::{self, Tuning};

pub struct Controls<'a> {
    expanded: &'a Expanded,
    client: &'a Client,
    monitor: Monitor,
    pub remote: Remote,
    tuning: Tuning<'a>,
    fingerprint: u32,
}

impl<'a> Controls<'a> {
    pub fn new(expanded: &'a Expanded, client: &'a Client, monitor: Monitor, remote: Remote) -> Self {
        let fingerprint = expand::fingerprint(&expanded.graph, &expanded.designs);
        Controls { expanded, client, monitor, remote, tuning: Tuning::new(expanded), fingerprint }
    }
}

fn rejection(error: Diagnostic) -> Rejection {
    Rejection::Because(error.cause)
}

impl Target for Controls<'_> {
    fn status(&self) -> Status {
        let spell = |change: &Change| {
            let node = &self.expanded.graph.nodes[change.node].name;
            format!("{node}.{}={}", change.param, &change.source.text[change.span.clone()])
        };
        let mut status = Status::default();
        status.fingerprint = self.fingerprint;
        status.sample_rate = self.expanded.network.sample_rate;
        status.load = self.monitor.measured().load as f32;
        status.xruns = self.client.xruns();
        status.preset = self.tuning.preset_name().into();
        status.values = self.tuning.changes().iter().map(spell).collect();
        status
    }

    /// Only live parameters pass, and no file parameter is live, so nothing here opens a file.
    fn set(&mut self, assignments: &[String]) -> Result<(), Rejection> {
        let changes = assignments.iter().map(|text| control::assignment(&self.expanded.graph, text));
        let changes = changes.collect::<Result<Vec<_>, _>>().map_err(rejection)?;
        let mut tuning = self.tuning.clone();
        let words = tuning.set(&changes).map_err(rejection)?;
        let staged = words.into_iter().map(|(word, value)| Command::Stage { word, value });
        self.remote.send(&staged.chain([Command::Commit]).collect::<Vec<_>>())?;
        self.tuning = tuning;
        Ok(())
    }

    fn preset(&mut self, name: &str) -> Result<(), Rejection> {
        let preset = control::preset_named(&self.expanded.graph, name);
        let preset = preset.map_err(|_| Rejection::Because(format!("there is no preset `{name}`")))?;
        self.remote.send(&[Command::Preset(preset)])?;
        self.tuning.choose(preset);
        Ok(())
    }

    fn replace_responses(&mut self, name: &str, responses: &[&[f32]]) -> Result<(), Rejection> {
        let (graph, actors) = (&self.expanded.graph, &self.expanded.network.actors);
        let of_node = |actor: &usize| actors[*actor].node.is_some_and(|node| graph.nodes[node].name == name);
        let mine: Vec<_> =
            (0..actors.len()).filter(of_node).filter(|&actor| self.remote.is_convolution(actor)).collect();
        if mine.len() != responses.len() {
            let (has, sent) = (mine.len(), responses.len());
            return Err(Rejection::Because(format!("`{name}` has {has} responses that can be replaced, not {sent}")));
        }
        Ok(self.remote.swap(&mine.into_iter().zip(responses.iter().copied()).collect::<Vec<_>>())?)
    }
}
