//! The temporal recursions: tasks that lead back to themselves. Finds their periods, and those that stand still or
//! multiply.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::Reading;
use super::tasks::{Effect, Task, count, scheduled, visit};
use crate::{Code, Finding, Interval, graph};
use dacapo_core::Place;

/// Periods are worked out for cycles of up to this many tasks.
const LARGEST_CYCLE: usize = 64;

/// In samples. A period that is no longer was probably meant in beats or seconds.
const SHORTEST_PERIOD: f64 = 8.0;

pub(super) struct Recursion {
    pub name: Arc<str>,
    pub place: Place,
    pub scheduled_at: Place,
    /// In samples, as are the next two.
    pub period: Interval,
    pub first_time: Interval,
    pub budget: Option<f64>,
    pub metronome: Option<usize>,
    /// The text starts it, or it is running already.
    pub is_started: bool,
}

pub(super) struct Recursions {
    /// One for each copy that runs.
    pub all: Vec<Recursion>,
    /// By task: whether it is certain to be called.
    pub is_certain: Vec<bool>,
    pub findings: Vec<Finding>,
}

/// With `may_be_stopped`, the program calls `stop` somewhere.
pub(super) fn find(reading: &Reading, may_be_stopped: bool) -> Recursions {
    let tasks = &reading.tasks;
    let edges: Vec<Vec<(usize, Interval)>> = tasks.iter().map(|task| scheduled(&task.effects)).collect();
    let successors: Vec<Vec<usize>> = edges.iter().map(|edges| edges.iter().map(|(task, _)| *task).collect()).collect();
    let running = reading.uncalled.iter().filter(|(_, is_running)| *is_running).map(|(effects, _)| effects);
    let origins = Vec::from_iter([&reading.top_level].into_iter().chain(running));
    let started: FxHashSet<usize> =
        origins.iter().flat_map(|it| scheduled(it)).map(|(task, _)| tasks[task].root).collect();
    let mut found = Recursions { all: Vec::new(), is_certain: certain(&origins, tasks), findings: Vec::new() };

    // Each cycle comes after those that it starts.
    let mut is_endless = vec![false; tasks.len()];
    for cycle in graph::components(&successors) {
        let is_member = |task: usize| cycle.binary_search(&task).is_ok();
        let counts = |is_counted: &dyn Fn(usize, Interval) -> bool| {
            Vec::from_iter(cycle.iter().map(|&task| count(&tasks[task].effects, &is_counted)))
        };
        let (own, onward) =
            (counts(&|task, _| is_member(task)), counts(&|task, _| is_member(task) || is_endless[task]));
        let standing = counts(&|task, delay| is_member(task) && delay.max <= 0.0);
        let always = |counts: &[(usize, usize)]| counts.iter().all(|(least, _)| *least >= 1);
        cycle.iter().for_each(|&task| is_endless[task] = always(&onward));
        if !graph::is_cycle(&cycle, &successors) {
            continue;
        }
        let (first, is_certain) = (&tasks[cycle[0]], cycle.iter().any(|&task| found.is_certain[task]));
        let stands_still =
            cycle.iter().all(|&task| edges[task].iter().all(|(next, delay)| !is_member(*next) || delay.max <= 0.0));
        if stands_still || always(&standing) {
            found.findings.push(standstill(first, is_certain && always(&standing)));
        }
        // Under a test that was not decided, a recursion that schedules itself twice may well come to an end.
        if let Some(at) =
            onward.iter().position(|(least, _)| *least >= 2).or(onward.iter().position(|(_, most)| *most >= 2))
        {
            let surplus = edges[cycle[at]].iter().filter(|(task, _)| is_member(*task) || is_endless[*task]);
            let last = surplus.max_by_key(|(task, _)| !is_member(*task));
            let is_certain = is_certain && always(&own) && onward[at].0 >= 2 && !may_be_stopped;
            found.findings.extend(last.map(|(task, _)| multiplies(&tasks[cycle[at]], &tasks[*task], is_certain)));
        }
        let mut names = FxHashSet::default();
        for task in cycle.iter().map(|&task| &tasks[task]).filter(|task| names.insert(task.name.clone())) {
            let namesakes = || cycle.iter().map(|&other| &tasks[other]).filter(|other| other.name == task.name);
            found.all.push(Recursion {
                name: task.name.clone(),
                place: task.place.clone(),
                scheduled_at: task.scheduled_at.clone(),
                period: period(&task.name, &cycle, tasks, &edges),
                first_time: task.first_time,
                budget: namesakes().filter_map(|task| task.budget).reduce(f64::max),
                metronome: namesakes().find_map(|task| task.metronome),
                is_started: started.contains(&task.root),
            });
        }
    }
    let is_hasty = |it: &&Recursion| it.metronome.is_none() && it.period.max > 0.0 && it.period.max <= SHORTEST_PERIOD;
    found.findings.extend(found.all.iter().filter(is_hasty).map(hasty));
    found.all.sort_by_key(|recursion| recursion.place.bytes().start);
    found
}

fn certain(origins: &[&Vec<Effect>], tasks: &[Task]) -> Vec<bool> {
    let (mut is_certain, mut pending) = (vec![false; tasks.len()], origins.to_vec());
    while let Some(effects) = pending.pop() {
        visit(effects, true, &mut |effect, is_reached| match effect {
            Effect::Schedule(task, _) if is_reached && !std::mem::replace(&mut is_certain[*task], true) => {
                pending.push(&tasks[*task].effects);
            }
            _ => {}
        });
    }
    is_certain
}

/// The time from one call of the procedure `name` to the next, by way of any others in its cycle.
fn period(name: &str, cycle: &[usize], tasks: &[Task], edges: &[Vec<(usize, Interval)>]) -> Interval {
    if cycle.len() > LARGEST_CYCLE {
        return Interval::ANY;
    }
    // By task: the time from it to the next call. In a cycle of others alone, this never settles.
    let mut rest = FxHashMap::<usize, Interval>::default();
    for _ in 0..=cycle.len() {
        let way = |&(next, delay): &(usize, Interval)| match cycle.binary_search(&next) {
            Ok(_) if *tasks[next].name == *name => Some(delay),
            _ => rest.get(&next).map(|rest| delay + *rest),
        };
        let each =
            cycle.iter().filter_map(|&task| Some((task, edges[task].iter().filter_map(way).reduce(Interval::hull)?)));
        let further: FxHashMap<usize, Interval> = each.collect();
        if further == rest {
            let own = rest.iter().filter(|(task, _)| *tasks[**task].name == *name).map(|(_, time)| *time);
            return own.reduce(Interval::hull).unwrap_or(Interval::ANY);
        }
        rest = further;
    }
    Interval::ANY
}

fn standstill(task: &Task, is_certain: bool) -> Finding {
    let outcome = if is_certain { "so time stands still and it is stopped" } else { "and is stopped if that goes on" };
    let message = format!("{} schedules itself again for no later than the present, {outcome}", task.name);
    let help = "Add a length to the time, both where it is scheduled and in the argument that the next call gets.";
    Code::NoSleep.error_if(is_certain, &task.scheduled_at, message).help(help.to_owned())
}

fn hasty(recursion: &Recursion) -> Finding {
    let message =
        format!("{} comes round every {} samples, thousands of times a second", recursion.name, recursion.period);
    let help = "A time is in samples. If this is in beats, write (*metro* beat); if in seconds, multiply by *second*.";
    Code::WrongTime.warning(&recursion.scheduled_at, message).help(help.to_owned())
}

fn multiplies(task: &Task, surplus: &Task, is_certain: bool) -> Finding {
    let (name, mood) = (&task.name, if is_certain { "" } else { "may " });
    let message = match (surplus.name == *name, is_certain) {
        (true, true) => {
            format!("each call of {name} schedules more than one next call, so it multiplies until it is stopped")
        }
        (true, false) => format!("a call of {name} may schedule more than one next call, and so multiply"),
        (false, _) => format!(
            "each call of {name} {mood}leave{} one more {} running, without end",
            if is_certain { "s" } else { "" },
            surplus.name
        ),
    };
    let help = "Let each call schedule one next call, and start any other recursion once, from outside.";
    Code::Multiplies.error_if(is_certain, &surplus.scheduled_at, message).help(help.to_owned())
}
