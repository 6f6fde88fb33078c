//! Says why a job has no bound or no room, at the user's own line if the fault is in their effect.

use sdf_design::network::Actor;
use sdf_soc::map::DATA_BYTES;

use crate::expand::Expanded;
use crate::support::{Diagnostic, Result, grouped};
use crate::toolchain::{Outline, UserFile};

/// The user's file that holds an actor's kernel, and the name of the kernel's type.
fn users_kernel<'a>(expanded: &'a Expanded, actor: &'a Actor) -> Option<(&'a UserFile, &'a str)> {
    // A spectral operation is an argument of the transform's type.
    let mut types = actor.kernel()?.path.split(['<', '>', ',']);
    types.find_map(|path| {
        let file = expanded.graph.catalogue.user_files.iter().find(|file| file.holds(path))?;
        Some((file, path.rsplit("::").next()?))
    })
}

fn at_node(expanded: &Expanded, actor: Option<&Actor>, error: Diagnostic) -> Diagnostic {
    match actor.and_then(|actor| actor.node) {
        Some(node) => error.at(&expanded.graph.source, &expanded.graph.nodes[node].span),
        None => error,
    }
}

/// Points at the user's own line if there is one, and at the node that uses it.
pub fn explain(expanded: &Expanded, actor: Option<usize>, error: &sdf_wcet::Error) -> Diagnostic {
    let actor = actor.map(|actor| &expanded.network.actors[actor]);
    // Rust gives every local variable a fixed size, so the analyser has met one beyond its own limit.
    if error.cause == sdf_wcet::Cause::UnboundedStack
        && let Some(refusal) = actor.and_then(|actor| too_much_stack(expanded, actor, "over a million"))
    {
        return refusal;
    }
    let own_line = error.locations.iter().find_map(|location| {
        let path = location.file.as_ref()?;
        let file = expanded.graph.catalogue.user_files.iter().find(|file| file.is_at(path))?;
        Some((file, location.line? as usize))
    });
    let kernels_line = || {
        let (file, name) = users_kernel(expanded, actor?)?;
        Some((file, Outline::of(&file.source).kernel(name)?.line))
    };
    let subject = actor.map_or("the firmware".into(), |actor| format!("`{}`", actor.name));
    let diagnostic = Diagnostic::new(format!("the time that {subject} takes cannot be proved: {}", error.reason()));
    let diagnostic = match (own_line.or_else(kernels_line), error.location()) {
        (Some((file, line)), _) => diagnostic.at(&file.source, &file.source.line(line)),
        (None, Some(location)) => diagnostic.note(format!("at {location}")),
        (None, None) => diagnostic,
    };
    at_node(expanded, actor, diagnostic).help(error.remedy())
}

/// Refuses a user's kernel whose own variables are more than a core holds, which no setting could mend.
pub fn check_variables(expanded: &Expanded, actor: usize, stack_bytes: u64) -> Result<()> {
    let actor = &expanded.network.actors[actor];
    let (Some(kernel), Some((file, name))) = (actor.kernel(), users_kernel(expanded, actor)) else { return Ok(()) };
    let state_bytes = kernel.state_bytes() as u64;
    if stack_bytes + state_bytes <= DATA_BYTES.into() {
        return Ok(());
    }
    if stack_bytes > state_bytes {
        return too_much_stack(expanded, actor, &grouped(stack_bytes)).map_or(Ok(()), Err);
    }
    let [state, stack, available] = [state_bytes, stack_bytes, DATA_BYTES.into()].map(grouped);
    let cause = format!("out of memory: the state of `{}` takes {state} bytes, and a core has {available}", actor.name);
    let start = Outline::of(&file.source).kernel(name).map_or(1, |kernel| kernel.line);
    let below = file.source.text.lines().skip(start - 1).position(|line| line.contains("type State"));
    let error = file.source.error(&file.source.line(start + below.unwrap_or(0)), cause);
    let error = at_node(expanded, Some(actor), error).note(format!("its local variables take another {stack}"));
    Err(error.help("shorten its arrays, or move the longest to the SRAM: `.sram(n)` in the design, and `io.sram` here"))
}

fn too_much_stack(expanded: &Expanded, actor: &Actor, bytes: &str) -> Option<Diagnostic> {
    let (file, name) = users_kernel(expanded, actor)?;
    let outline = Outline::of(&file.source);
    let line = outline.longest_array().or(outline.kernel(name).map(|kernel| kernel.line))?;
    let (name, available) = (&actor.name, grouped(DATA_BYTES));
    let cause =
        format!("out of memory: the local variables of `{name}` take {bytes} bytes, and a core has {available}");
    let error = at_node(expanded, Some(actor), file.source.error(&file.source.line(line), cause));
    Some(error.help("shorten the array, or keep it in the SRAM: `.sram(n)` in the design, and `io.sram` here"))
}
