//! Live parameters as a board remembers them for the tool: numbered through the graph, each value in one word.

use sdf_design::{Kind, Param, Value};
use sdf_runtime::control::record::{self, Record};

use crate::check::{Change, Graph};
use crate::support::Source;

/// Every live parameter of a graph, with its node.
pub struct LiveParams<'a>(Vec<(usize, &'a Param)>);

impl<'a> LiveParams<'a> {
    pub fn of(graph: &'a Graph) -> LiveParams<'a> {
        let params = graph.nodes.iter().enumerate().flat_map(|(index, node)| {
            node.effect.descriptor.params.iter().filter(|param| param.live).map(move |param| (index, param))
        });
        LiveParams(params.collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The record that has a board remember `change`, unless its value is a list or the like, which fits no word.
    pub fn record(&self, change: &Change) -> Option<Record> {
        let index = self.0.iter().position(|(node, param)| *node == change.node && param.name == change.param)?;
        let word = match (&self.0[index].1.kind, &change.value) {
            (Kind::Whole(range), Value::Number(number)) => (number - range.min) as u32,
            (_, &Value::Number(number)) => (number as f32).to_bits(),
            (_, &Value::Flag(flag)) => flag.into(),
            (Kind::Choice(names), Value::Choice(name)) => names.iter().position(|known| known == name)? as u32,
            _ => return None,
        };
        Some(Record::new(record::Kind::SETTING, index, word))
    }

    /// The change that `record` stands for.
    pub fn change(&self, graph: &Graph, record: Record) -> Option<Change> {
        let &(node, param) = self.0.get(record.index())?;
        let value = match &param.kind {
            Kind::Whole(range) => Value::Number((range.min + f64::from(record.value)).min(range.max)),
            Kind::Number(range) => {
                // The shortest decimal that gives this `f32` is what the user typed, if that had six digits or fewer.
                let number: f64 = f32::from_bits(record.value).to_string().parse().ok()?;
                Value::Number(number.max(range.min).min(range.max))
            }
            Kind::Flag => Value::Flag(record.value != 0),
            Kind::Choice(names) => Value::Choice(names.get(record.value as usize)?.clone()),
            _ => return None,
        };
        let text = format!("{}.{}", graph.nodes[node].name, param.name);
        let source = Source::new("set on the board", &text);
        Some(Change { node, param: param.name.clone(), value, source, span: 0..text.len() })
    }
}
