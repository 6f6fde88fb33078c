//! Reads `/set/NODE.PARAM` as a control surface means it. A surface has only numbers and switches to send, and may
//! address several parameters at once.

use sdf_compiler::check::Graph;
use sdf_design::Kind;
use sdf_host::osc::Pattern;

/// The assignments that one message stands for. A parameter's own name comes before its meaning as a pattern.
pub fn assignments(graph: &Graph, address: &str, value: &str) -> Result<Vec<String>, String> {
    let assign = |name: &str, kind: &Kind| spell(name, kind, value).map(|value| format!("{name}={value}"));
    let named = address
        .split_once('.')
        .and_then(|(node, param)| graph.nodes.iter().find(|known| known.name == node)?.effect.descriptor.param(param));
    if let Some(param) = named {
        return Ok(vec![assign(address, &param.kind)?]);
    }
    if !is_pattern(address) {
        // The usual check of an assignment says best what is wrong with it.
        return Ok(vec![format!("{address}={value}")]);
    }
    let pattern = Pattern::new(address).ok_or_else(|| format!("a bracket in `{address}` is not closed"))?;
    let mut assignments = Vec::new();
    for node in &graph.nodes {
        for param in node.effect.descriptor.params.iter().filter(|param| param.live) {
            let name = format!("{}.{}", node.name, param.name);
            if pattern.matches(&name) {
                assignments.push(assign(&name, &param.kind)?);
            }
        }
    }
    if assignments.is_empty() { Err(format!("no live parameter matches `{address}`")) } else { Ok(assignments) }
}

pub fn is_pattern(address: &str) -> bool {
    address.contains(['*', '?', '[', '{'])
}

/// A value as a graph would have it for a parameter of this kind.
fn spell(name: &str, kind: &Kind, value: &str) -> Result<String, String> {
    let number = match value {
        "true" => Some(1.0),
        "false" => Some(0.0),
        _ => value.parse().ok().filter(|number: &f64| number.is_finite()),
    };
    let Some(number) = number else { return Ok(value.into()) };
    Ok(match kind {
        Kind::Flag => (number >= 0.5).to_string(),
        Kind::Whole(_) => number.round().to_string(),
        Kind::Choice(names) => match nth(number, names.len()) {
            Some(index) => names[index].clone(),
            None => return Err(format!("`{name}` has choices 0 to {}, and no {number}", names.len() - 1)),
        },
        Kind::Number(range) => {
            // A fader that works in single precision can miss the end of a range by its rounding.
            let end = number.clamp(range.min, range.max);
            if end as f32 == number as f32 { end } else { number }.to_string()
        }
        _ => value.into(),
    })
}

/// Which of `count` things a number chooses, counting from 0.
pub fn nth(number: f64, count: usize) -> Option<usize> {
    (0.0..count as f64).contains(&number.round()).then_some(number.round() as usize)
}

#[cfg(test)]
mod tests {
    use sdf_design::Range;

    use super::*;

    #[test]
    fn numbers_and_switches_suit_every_kind() {
        let choice = Kind::Choice(vec!["Sine".into(), "Square".into(), "Saw".into()]);
        let whole = Kind::Whole(Range::new("", 0.0, 8.0, false));
        let number = Kind::Number(Range::new("", 0.0, 0.99, false));
        let widened = f64::from(0.99f32).to_string();
        for (kind, values, expected) in [
            (&Kind::Flag, vec!["1", "0", "127", "0.5", "0.49", "true", "NaN"], "true false true true false true NaN"),
            (&choice, vec!["0", "1.9999", "true", "Saw"], "Sine Saw Square Saw"),
            (&whole, vec!["3", "2.9999998", "true", "9"], "3 3 1 9"),
            (&number, vec!["0.25", "false", &widened, "0.991"], "0.25 0 0.99 0.991"),
        ] {
            let spelt: Vec<_> = values.iter().map(|value| spell("a.b", kind, value).unwrap()).collect();
            assert_eq!(spelt.join(" "), expected);
        }
        for value in ["3", "-1"] {
            assert!(spell("a.b", &choice, value).unwrap_err().contains("choices 0 to 2"));
        }
    }
}
