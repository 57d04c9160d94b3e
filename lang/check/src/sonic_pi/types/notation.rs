//! Prints types as the paper does: `B:(P0P1)!.A:(P1P0)?` and `(P0||P2)->P1`.
//!
//! A branch is a message from a thread to itself, as the paper proposes: `P0->P0:{P0->P1,end}`.

use super::global::{Matching, Part};
use super::local::{Arm, Participant};
use crate::sonic_pi::network::Network;

/// Stands for a port or another program.
const OUTSIDE: &str = "ext";

struct Item {
    /// The branches that it lies in, each with the role that takes it.
    arms: Vec<(usize, Arm)>,
    text: String,
}

pub(super) fn local(role: usize, participant: &Participant, matching: &Matching, network: &Network) -> String {
    let items = participant.actions.iter().zip(&matching.partners[role]).filter_map(|(action, partners)| {
        let channel = network.signals[action.signal].channel();
        let pairs =
            |pair: &dyn Fn(&usize) -> String, between: &str| Vec::from_iter(partners.iter().map(pair)).join(between);
        let text = match (action.is_send, partners.is_empty()) {
            (true, true) => return None,
            (true, false) => format!("{channel}:({})!", pairs(&|other| format!("P{role}P{other}"), "&&")),
            (false, true) => format!("{channel}:({OUTSIDE}P{role})?"),
            (false, false) => format!("{channel}:({})?", pairs(&|other| format!("P{other}P{role}"), "||")),
        };
        Some(Item { arms: action.arms.iter().map(|&arm| (role, arm)).collect(), text })
    });
    sequence(&Vec::from_iter(items), 0, &|_| String::new())
}

pub(super) fn global(participants: &[Participant], matching: &Matching) -> String {
    let side = |parts: &[Part], between: &str| match parts {
        [] => OUTSIDE.to_owned(),
        [(role, _)] => format!("P{role}"),
        _ => format!("({})", Vec::from_iter(parts.iter().map(|(role, _)| format!("P{role}"))).join(between)),
    };
    let items = matching.messages.iter().map(|message| {
        // The choice of one among several senders or receivers does not decide whether the message passes.
        let deciders = [&message.senders, &message.receivers].into_iter().filter(|parts| parts.len() == 1).flatten();
        let arms = deciders
            .flat_map(|&(role, index)| participants[role].actions[index].arms.iter().map(move |&arm| (role, arm)));
        Item {
            arms: arms.collect(),
            text: format!("{}->{}", side(&message.senders, "||"), side(&message.receivers, "&&")),
        }
    });
    sequence(&Vec::from_iter(items), 0, &|role| format!("P{role}->P{role}:"))
}

/// All `items` lie in the same `depth` arms.
fn sequence(items: &[Item], depth: usize, choice: &dyn Fn(usize) -> String) -> String {
    let together = |a: &Item, b: &Item| match (a.arms.get(depth), b.arms.get(depth)) {
        (Some((role, a)), Some((other, b))) => (role, a.branch) == (other, b.branch) && a.number <= b.number,
        _ => false,
    };
    let parts = items.chunk_by(together).map(|items| {
        let Some(&(role, Arm { count, .. })) = items[0].arms.get(depth) else { return items[0].text.clone() };
        let first_of = |number: usize| items.partition_point(|item| item.arms[depth].1.number < number);
        let arms = (0..count).map(|number| sequence(&items[first_of(number)..first_of(number + 1)], depth + 1, choice));
        format!("{}{{{}}}", choice(role), Vec::from_iter(arms).join(","))
    });
    if items.is_empty() { "end".into() } else { Vec::from_iter(parts).join(".") }
}
