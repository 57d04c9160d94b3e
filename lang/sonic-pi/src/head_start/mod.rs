//! Lets a piece reach back in time.
//!
//! `time_warp -0.1` asks for a sound before the thread's own time, which the lookahead may not cover. So once a text
//! that can do this has been evaluated, all threads run half a second before their logical time, as in Sonic Pi.

use super::ending::SONIC_PI_LATENCY;

/// The seconds of head start that a text needs. It errs on the safe side.
pub(crate) fn needed_by(text: &str) -> f64 {
    let goes_back = |line: &str| {
        let code = line.split('#').next().unwrap_or_default();
        let after = |word: &str| code.split_once(word).map(|(_, rest)| rest.trim_start_matches([' ', '(', '[']));
        let is_plain_number = |rest: &str| {
            let amount = rest.split(" do").next().and_then(|rest| rest.split('{').next()).unwrap_or_default();
            let amount =
                amount.split_once(':').map_or(amount, |(before, _)| before.rsplit_once(',').map_or("?", |it| it.0));
            amount.chars().all(|c| c.is_ascii_digit() || " .,/*+()[]".contains(c))
        };
        ["time_warp", "with_swing"].into_iter().filter_map(after).any(|rest| !is_plain_number(rest))
            || ["sleep", "delay:", " at "].into_iter().filter_map(after).any(|rest| rest.starts_with('-'))
    };
    if text.lines().any(goes_back) { SONIC_PI_LATENCY } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::needed_by;

    #[test]
    fn only_a_shift_that_may_be_negative_needs_it() {
        for text in
            ["time_warp -0.1 do", "time_warp(shift) { }", "with_swing shift: -1 do", "time_warp [0, -1] do", "sleep -1"]
        {
            assert!(needed_by(text) > 0.0, "{text}");
        }
        for text in ["time_warp 0.5 do |x|", "with_swing 0.1, pulse: 8 do", "with_swing { }", "sleep 1 # time_warp -1"]
        {
            assert_eq!(needed_by(text), 0.0, "{text}");
        }
    }
}
