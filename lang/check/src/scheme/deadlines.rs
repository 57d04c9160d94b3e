//! Whether the scheduler can meet every deadline, if each task uses up its budget.
//!
//! A task is released one lookahead before its deadline, so earliest deadline first is the order of release. With a
//! load of at most 1, the longest wait is then that behind one call of each other recursion, all released just before.
//! A task that has begun is taken to keep the processor, as a long built-in does.

use dacapo_time::Settings;

use super::recursions::Recursion;
use crate::finding::listed;
use crate::interval::figure;
use crate::{Code, Finding};

/// Only a budget that the program gives says anything of a run time. It is a bound, so nothing here is certain.
pub(super) fn test(recursions: &[Recursion], settings: &Settings) -> Option<Finding> {
    let running = Vec::from_iter(recursions.iter().filter(|it| it.is_started && it.period.max > 0.0));
    let budgeted = Vec::from_iter(running.iter().filter_map(|it| Some((*it, it.budget?))));
    let ms = |samples: f64| figure((1e6 * samples / settings.rate.hz()).round() / 1e3);
    let (longest, _) = budgeted.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;

    let (periodic, irregular): (Vec<_>, Vec<_>) = budgeted.iter().partition(|(it, _)| it.period.min > 0.0);
    let load: f64 = periodic.iter().map(|&&(it, budget)| budget / it.period.min).sum();
    if load > 1.0 + 1e-9 {
        let shares = periodic
            .iter()
            .map(|(it, budget)| format!("{} ({} ms in every {} ms)", it.name, ms(*budget), ms(it.period.min)));
        let message = format!(
            "deadlines may be missed: the budgets of {} come to {:.0} % of the time",
            listed(shares),
            100.0 * load
        );
        let help = "Lower a budget or lengthen a period, until they come to at most 100 %.";
        return Some(Code::Unschedulable.warning(&longest.scheduled_at, message).help(help.to_owned()));
    }

    let victim = running.iter().min_by(|a, b| a.budget.unwrap_or(0.0).total_cmp(&b.budget.unwrap_or(0.0)))?;
    let blockers = Vec::from_iter(budgeted.iter().filter(|(it, _)| !std::ptr::eq(*it, *victim)));
    let wait = ms(blockers.iter().map(|(_, budget)| budget).sum());
    if wait > 1e3 * (settings.lookahead + settings.tolerance).as_secs_f64() {
        let (names, lookahead) = (
            listed(blockers.iter().map(|(it, _)| it.name.to_string())),
            figure(1e3 * settings.lookahead.as_secs_f64()),
        );
        let message = format!(
            "{} may miss a deadline: {names} can block it for {wait} ms, and the lookahead is {lookahead} ms",
            victim.name
        );
        let finding =
            Code::Unschedulable.warning(&longest.scheduled_at, message).label(&victim.scheduled_at, "this has to wait");
        return Some(
            finding.help(format!("Split the work into shorter calls, or play with --lookahead {}.", wait.ceil())),
        );
    }
    irregular.first().map(|(it, _)| {
        let message =
            format!("the shortest period of {} is not known, so neither is whether every deadline can be met", it.name);
        Code::Undecided.note(&it.scheduled_at, message)
    })
}
