//! The lanes of the timeline, from one way in which the piece can go.

use rustc_hash::FxHashMap;

use super::network::{Network, short_name};
use super::plan::{CueKind, Origin, communicates};
use super::simulation::{Event, sketch};
use super::{Text, reach};
use crate::timeline::{self, Activity, Lane, Stretch};

const MOST_LANES: usize = 200;
const MOST_STEPS: usize = 200_000;

pub(super) fn svg(network: &Network, text: &Text, seconds: f64) -> String {
    let (mut lanes, mut lane_of, mut by_title) = (Vec::new(), Vec::new(), FxHashMap::default());
    for thread in &network.threads {
        let (plan, has_room) = (thread.plan, lanes.len() < MOST_LANES);
        let is_shown = has_room && (plan.origin != Origin::Implied || communicates(&plan.steps));
        lane_of.push(is_shown.then(|| {
            *by_title.entry(text.title(plan)).or_insert_with_key(|title| {
                lanes.push(Lane { name: title.trim_start_matches("the ").to_owned(), ..Lane::default() });
                lanes.len() - 1
            })
        }));
    }
    // By thread: its latest stretch, and the signal that it last waited for.
    let mut latest = vec![(None, 0); network.threads.len()];
    for (time, thread, event) in sketch(network, &reach::explore(network), seconds, MOST_STEPS) {
        let (Some(lane), (stretch, awaited)) = (lane_of[thread].map(|lane| &mut lanes[lane]), &mut latest[thread])
        else {
            continue;
        };
        let time = time.seconds();
        let mut change = |lane: &mut Lane, activity: Option<Activity>| {
            stretch.take().into_iter().for_each(|open: usize| lane.stretches[open].until = time);
            if let Some(activity) = activity.filter(|_| time < seconds) {
                *stretch = Some(lane.stretches.len());
                lane.stretches.push(Stretch { from: time, until: seconds, activity });
            }
        };
        match event {
            Event::Pass => lane.passes.push(time),
            Event::Sound => lane.sounds.push(time),
            Event::Cue(cue) if cue.kind == CueKind::LiveLoop && network.heard(cue).next().is_none() => {}
            Event::Cue(cue) => lane.cues.push((time, cue.path.as_deref().map_or("?", short_name).to_owned())),
            Event::Starts => change(lane, Some(Activity::Running)),
            Event::Waits(signal) => {
                *awaited = signal;
                change(lane, Some(Activity::Waiting));
            }
            Event::Catches(sender) => {
                lane.catches.extend(lane_of[sender].filter(|_| time < seconds).map(|sender| (time, sender)));
                change(lane, Some(Activity::Running));
            }
            Event::Ends => change(lane, None),
            Event::Blurs => change(lane, Some(Activity::Unknown)),
            Event::IsStuck => {
                let stuck = || Activity::Stuck(network.signals[*awaited].title());
                stretch.iter().for_each(|&open| lane.stretches[open].activity = stuck());
            }
        }
    }
    timeline::svg(text.tree.source.name(), &lanes, seconds)
}
