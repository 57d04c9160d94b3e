//! The drums: the names that Phad gives them, and what plays them in each kit.

#[derive(Debug, Hash)]
pub(super) struct Drum {
    pub name: &'static str,
    pub long_name: &'static str,
    /// The note that it has on a kit.
    pub key: u8,
    /// For each [`Kit`]: one of Sonic Pi's samples, and the semitones by which it is tuned.
    samples: [(&'static str, i8); 2],
    /// Its note on the built-in `kit`, which plays where there are no samples.
    pub general_midi: u8,
}

#[derive(Clone, Copy, Debug, Hash)]
pub enum Kit {
    Acoustic,
    Electric,
}

const fn drum(names: [&'static str; 2], key: u8, general_midi: u8, samples: [(&'static str, i8); 2]) -> Drum {
    Drum { name: names[0], long_name: names[1], key, samples, general_midi }
}

pub(super) static DRUMS: [Drum; 11] = [
    drum(["h", "hi-hat"], 48, 42, [("drum_cymbal_closed", 0), ("elec_tick", 0)]),
    drum(["k", "kick"], 50, 36, [("drum_heavy_kick", 0), ("bd_tek", 0)]),
    drum(["sn", "snare"], 52, 38, [("drum_snare_hard", 0), ("elec_hi_snare", 0)]),
    drum(["oh", "open hi-hat"], 53, 46, [("drum_cymbal_open", 0), ("elec_cymbal", 5)]),
    drum(["cr", "crash cymbal"], 55, 49, [("drum_splash_hard", 0), ("elec_cymbal", 0)]),
    drum(["r", "ride cymbal"], 57, 51, [("drum_cymbal_soft", 0), ("elec_triangle", 0)]),
    drum(["be", "ride bell"], 59, 53, [("drum_cymbal_hard", 0), ("elec_bell", 0)]),
    drum(["t1", "high tom"], 60, 50, [("drum_tom_hi_hard", 0), ("elec_fuzz_tom", 6)]),
    drum(["t2", "middle tom"], 62, 47, [("drum_tom_mid_hard", 0), ("elec_fuzz_tom", 3)]),
    drum(["t3", "low tom"], 64, 45, [("drum_tom_lo_hard", 0), ("elec_fuzz_tom", 0)]),
    drum(["t4", "floor tom"], 65, 41, [("drum_tom_lo_hard", -4), ("elec_fuzz_tom", -3)]),
];

/// What a kit plays for a note.
pub(super) struct Hit {
    pub drum: &'static Drum,
    pub sample: &'static str,
    pub semitones: i32,
}

impl Kit {
    /// As on a sampler, a note that has no drum plays the nearest one faster or slower.
    pub(super) fn hit(self, pitch: u8) -> Hit {
        let nearest = |best: &'static Drum, drum: &'static Drum| {
            if drum.key.abs_diff(pitch) < best.key.abs_diff(pitch) { drum } else { best }
        };
        let drum = DRUMS.iter().fold(&DRUMS[0], nearest);
        let (sample, tuning) = drum.samples[self as usize];
        Hit { drum, sample, semitones: i32::from(pitch) - i32::from(drum.key) + i32::from(tuning) }
    }
}

impl Hit {
    /// None if the sample plays as it is.
    pub fn rate(&self) -> Option<f64> {
        (self.semitones != 0).then(|| super::filters::rounded((f64::from(self.semitones) / 12.0).exp2()))
    }
}
