//! The scales of Turkish makams, by the names that Sonic Pi has given them since 3.3.

/// The usual letter of each interval, and its size in commas, of which an octave has 53.
const INTERVALS: [(char, u8); 5] = [('B', 4), ('S', 5), ('K', 8), ('T', 9), ('A', 12)];

/// The names of a scale, and its tetrachords and pentachords.
const MAKAMS: &[(&str, &str)] = &[
    ("cargah mahur acem_asiran sevkefza", "TTBT TTB"),
    ("buselik nihavend sultani_yegah", "TBTT BTT"),
    ("buselik_2 nihavend_2 sultani_yegah_2 ferahfeza", "TBTT SAS"),
    ("kurdi kurdili_hicazkar", "BTT TBTT"),
    ("rast", "TKST TKS"),
    ("acemli_rast yegah", "TKST TBT"),
    ("ussak bayati isfahan", "KST TBTT"),
    ("bayati_2 isfahan_2", "KST TBTT BTT"),
    ("hicaz_humayun sehnaz", "SAS TBTT"),
    ("hicaz_humayun_2", "SAS TBTT BTT"),
    ("hicaz sehnaz_2", "SAS TKST"),
    ("hicaz_2", "SAS TKST TBT"),
    ("uzzal sehnaz_3", "SAST KST"),
    ("uzzal_2", "SAST KST TBTT"),
    ("zirguleli_hicaz zirguleli_suznak hicazkar evcara suzidil sedaraban sehnaz_4 dugah_2", "SAST SAS"),
    ("zirguleli_hicaz_2 zirguleli_suznak_2 hicazkar_2", "SAST SAS TBTT"),
    ("huseyni muhayyer gulizar", "KSTT KST"),
    ("huseyni_2", "KSTT KST TBTT"),
    ("neva tahir", "KST TKST"),
    ("neva_2 tahir_2", "KST TKST TBT"),
    ("karcigar", "KST SAST"),
    ("suznak", "TKST SAS"),
    ("suznak_2", "TKST SAS TBTT"),
    ("kurdili_hicazkar_2", "BTT SAS TBTT"),
    ("kurdili_hicazkar_3", "BTT SAS SAST"),
    ("kurdili_hicazkar_4", "BTT KST TBTT"),
    ("kurdili_hicazkar_5", "BTT KST KST"),
    ("zirguleli_suznak_3", "SAST SAS SAST"),
    ("evcara_2", "SAST SAS TSK"),
    ("evcara_3", "SAST SAS STTB"),
    ("evcara_4", "SAST SAS STKS"),
    ("suzidil_2", "SAST SAS SAST BTT"),
    ("sedaraban_2", "SAST SAS SAS TBTT"),
    ("segah", "STKT SAS"),
    ("segah_2", "ST KST TBTT"),
    ("huzzam", "STSA SAS"),
    ("huzzam_2", "ST SAS TBTT"),
    ("bayati_araban", "KST SAST BTT"),
    ("acem_kurdi", "BTT TTBT"),
    ("saba dugah", "KS SAST SAS"),
    ("evic", "STK"),
    ("evic_2", "STKS"),
    ("bestenigar", "STKS SAST SAS"),
    ("ferahnak", "STTK SAS"),
    ("sevkefza_2", "TTBT SAST SAS"),
    ("sevkefza_3", "TSAS SAST SAS"),
    ("ferahfeza_2", "TBTT KST"),
    ("yegah_2", "TKST KST TKST"),
];

/// The semitones from each note to the next.
pub fn steps(name: &str) -> Option<impl Iterator<Item = f64>> {
    let (_, letters) = MAKAMS.iter().find(|(names, _)| names.split(' ').any(|known| known == name))?;
    let intervals = letters.chars().filter_map(|letter| INTERVALS.iter().find(|(known, _)| *known == letter));
    Some(intervals.map(|&(_, commas)| f64::from(commas) * (12.0 / 53.0)))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    MAKAMS.iter().flat_map(|(names, _)| names.split(' '))
}

#[cfg(test)]
mod tests {
    #[test]
    fn rast_spans_an_octave_and_has_a_low_third() {
        let steps: Vec<_> = super::steps("rast").unwrap().collect();
        assert!((steps.iter().sum::<f64>() - 12.0).abs() < 1e-9);
        assert!((steps[0] + steps[1] - 3.85).abs() < 0.01);
    }
}
