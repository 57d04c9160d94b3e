//! The lanes of the timeline, from one way in which the piece can go.

use rustc_hash::FxHashMap;

use super::cast::{Cast, short_name};
use super::plan::{CueKind, Origin, communicates};
use super::rehearsal::{Happening, sketch};
use super::{Text, reach};
use crate::timeline::{self, Activity, Lane, Stretch};

const MOST_LANES: usize = 200;
const MOST_STEPS: usize = 200_000;

pub(super) fn svg(cast: &Cast, text: &Text, seconds: f64) -> String {
    let (mut lanes, mut lane_of, mut by_title) = (Vec::new(), Vec::new(), FxHashMap::default());
    for player in &cast.players {
        let (plan, has_room) = (player.plan, lanes.len() < MOST_LANES);
        let is_shown = has_room && (plan.origin != Origin::Implied || communicates(&plan.steps));
        lane_of.push(is_shown.then(|| {
            *by_title.entry(text.title(plan)).or_insert_with_key(|title| {
                lanes.push(Lane { name: title.trim_start_matches("the ").to_owned(), ..Lane::default() });
                lanes.len() - 1
            })
        }));
    }
    // By player: its latest stretch, and the signal that it last waited for.
    let mut latest = vec![(None, 0); cast.players.len()];
    for (time, player, happening) in sketch(cast, &reach::explore(cast), seconds, MOST_STEPS) {
        let (Some(lane), (stretch, awaited)) = (lane_of[player].map(|lane| &mut lanes[lane]), &mut latest[player])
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
        match happening {
            Happening::Pass => lane.passes.push(time),
            Happening::Sound => lane.sounds.push(time),
            Happening::Cue(cue) if cue.kind == CueKind::LiveLoop && cast.heard(cue).next().is_none() => {}
            Happening::Cue(cue) => lane.cues.push((time, cue.path.as_deref().map_or("?", short_name).to_owned())),
            Happening::Starts => change(lane, Some(Activity::Running)),
            Happening::Waits(signal) => {
                *awaited = signal;
                change(lane, Some(Activity::Waiting));
            }
            Happening::Catches(sender) => {
                lane.catches.extend(lane_of[sender].filter(|_| time < seconds).map(|sender| (time, sender)));
                change(lane, Some(Activity::Running));
            }
            Happening::Ends => change(lane, None),
            Happening::Blurs => change(lane, Some(Activity::Unknown)),
            Happening::IsStuck => {
                let stuck = || Activity::Stuck(cast.signals[*awaited].title());
                stretch.iter().for_each(|&open| lane.stretches[open].activity = stuck());
            }
        }
    }
    timeline::svg(text.tree.source.name(), &lanes, seconds)
}
