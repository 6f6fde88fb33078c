//! The whole job: a search with every job in context 0, and then, if some are long, another with those in later contexts.
//!
//! Neither search depends on the other, so contexts never make an answer worse, and more cores still never do.

use crate::bound::Bound;
use crate::explain::{failure, screen, success};
use crate::model::Model;
use crate::search::{Goal, search};
use crate::{Contexts, Problem, Refusal, Schedule};

/// How many searches may go into confirming the delay advised for a loop, and on graphs of how many actors.
const CONFIRMATIONS: usize = 4;
const CONFIRMED_ACTORS: usize = 100;

pub fn solve(problem: &Problem, contexts: &Contexts) -> Result<Schedule, Refusal> {
    let mut answer = best_of_both(problem, contexts, Goal::Best);
    if let Err(Refusal::LoopTooTight { edge, delay, .. }) = &mut answer
        && problem.actors.len() <= CONFIRMED_ACTORS
    {
        *delay = confirm_delay(problem.clone(), contexts, *edge, *delay);
    }
    answer
}

fn best_of_both(problem: &Problem, contexts: &Contexts, goal: Goal) -> Result<Schedule, Refusal> {
    let plain = Model::new(problem)?;
    screen::screen(&plain)?;
    let first = answer(&plain, goal);
    let Some(shared) = plain.with_contexts(contexts)? else { return first };

    // What the first search proved says nothing of the schedules that it could not try.
    let lower_bound = Bound::new(&shared).latency(problem.cores).unwrap_or(1) as u64;
    let best = match first {
        Ok(first) if first.latency <= lower_bound || goal == Goal::Any => first,
        Ok(first) => answer(&shared, goal).ok().filter(|second| second.latency < first.latency).unwrap_or(first),
        Err(_) => answer(&shared, goal)?,
    };
    Ok(Schedule { lower_bound, ..best })
}

fn answer(model: &Model, goal: Goal) -> Result<Schedule, Refusal> {
    match search(model, goal) {
        Ok(found) => Ok(success::schedule(model, &found)),
        Err(closest) => Err(failure::refusal(model, &closest)),
    }
}

/// Follows the advice, and any further advice that this brings, until the search succeeds or fails for another reason.
fn confirm_delay(mut problem: Problem, contexts: &Contexts, edge: usize, delay: u64) -> u64 {
    problem.edges[edge].delay = delay;
    for _ in 0..CONFIRMATIONS {
        let Err(Refusal::LoopTooTight { edge, delay, .. }) = best_of_both(&problem, contexts, Goal::Any) else { break };
        problem.edges[edge].delay = delay;
    }
    problem.edges[edge].delay
}
