//! Matching and suggesting names.

const SHORTLIST: usize = 12;

/// Whether `text` fits `pattern`, where `*` is any run of characters and `?` is one byte.
///
/// Derivations call this, so it must not allocate as the glob crates do.
pub fn glob(pattern: &str, text: &str) -> bool {
    let pattern = pattern.as_bytes();
    let text = text.as_bytes();
    // Most patterns of a long list fail here, without a search.
    if pattern
        .last()
        .is_some_and(|last| !b"*?".contains(last) && text.last() != Some(last))
    {
        return false;
    }
    let mut at_pattern = 0;
    let mut at_text = 0;
    let mut retry = None;
    while at_text < text.len() {
        match (pattern.get(at_pattern), retry) {
            (Some(b'*'), _) => {
                at_pattern += 1;
                retry = Some((at_pattern, at_text));
            }
            (Some(&byte), _) if byte == b'?' || byte == text[at_text] => {
                at_pattern += 1;
                at_text += 1;
            }
            (_, Some((after_star, from))) => {
                (at_pattern, at_text) = (after_star, from + 1);
                retry = Some((at_pattern, at_text));
            }
            (_, None) => return false,
        }
    }
    pattern[at_pattern..].iter().all(|&byte| byte == b'*')
}

/// Whether a short name may hold the character.
#[inline]
pub fn is_printable(character: char) -> bool {
    matches!(character, ' '..='~')
}

/// Letters and digits only, in lower case.
pub fn squash(text: &str) -> String {
    if !text.is_ascii() {
        return text
            .chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect();
    }
    let mut squashed = text.as_bytes().to_ascii_lowercase();
    squashed.retain(u8::is_ascii_alphanumeric);
    String::from_utf8(squashed).unwrap_or_default()
}

/// A bit for each two letters or digits that follow one another.
#[derive(Clone, Copy)]
pub struct Pairs([u64; 8], u32);

impl Pairs {
    pub fn of(text: &str) -> Self {
        let letters = text
            .bytes()
            .filter(u8::is_ascii_alphanumeric)
            .map(|byte| usize::from(byte.to_ascii_lowercase()));
        let mut bits = [0_u64; 8];
        for bit in letters
            .clone()
            .zip(letters.skip(1))
            .map(|(first, second)| (first * 37 + second) % 512)
        {
            bits[bit / 64] |= 1 << (bit % 64);
        }
        Self(bits, bits.iter().map(|word| word.count_ones()).sum())
    }

    /// What the other has beyond this counts for little, since people leave parts of a name out.
    fn likeness(&self, other: &Self) -> u32 {
        let shared: u32 = self
            .0
            .iter()
            .zip(other.0)
            .map(|(own, other)| (own & other).count_ones())
            .sum();
        4096 * shared / (3 * self.1 + other.1 + 1)
    }
}

/// Edit distance is too slow for a long list, so this keeps those that share the most pairs, the best first.
/// `pairs` are those of the candidates.
pub fn shortlist<'a>(wanted: &str, candidates: &[&'a str], pairs: &[Pairs]) -> Vec<&'a str> {
    let wanted = Pairs::of(wanted);
    let mut best = Vec::<(u32, &str)>::with_capacity(SHORTLIST + 1);
    for (candidate, pairs) in candidates.iter().zip(pairs) {
        let likeness = wanted.likeness(pairs);
        if best
            .get(SHORTLIST - 1)
            .is_none_or(|(least, _)| likeness > *least)
        {
            best.insert(
                best.partition_point(|(better, _)| *better >= likeness),
                (likeness, candidate),
            );
            best.truncate(SHORTLIST);
        }
    }
    best.into_iter().map(|(_, candidate)| candidate).collect()
}

/// Up to three candidates that resemble `wanted`, the closest first.
pub fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let words: Vec<_> = wanted
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| word.len() > 2)
        .take(8)
        .map(squash)
        .collect();
    let wanted: String = squash(wanted).chars().take(80).collect();
    let likeness = |candidate: &str| {
        let candidate = squash(candidate);
        let nested = wanted.len().min(candidate.len()) > 2
            && (candidate.contains(&wanted) || wanted.contains(&candidate));
        let has_words = words.len() > 1 && words.iter().all(|word| candidate.contains(word));
        let edits = 1.0
            - strsim::osa_distance(&wanted, &candidate) as f64
                / wanted.len().max(candidate.len()).max(1) as f64;
        if nested || has_words {
            0.6 + 0.4 * edits
        } else {
            edits
        }
    };
    let mut candidates: Vec<_> = candidates.into_iter().collect();
    if candidates.len() > SHORTLIST
        && candidates
            .iter()
            .map(|candidate| candidate.len())
            .sum::<usize>()
            > 1000
    {
        candidates = shortlist(
            &wanted,
            &candidates,
            &Vec::from_iter(candidates.iter().map(|candidate| Pairs::of(candidate))),
        );
    }
    let mut scored: Vec<_> = candidates
        .into_iter()
        .map(|candidate| (likeness(candidate), candidate))
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    scored.dedup();
    let floor = scored.first().map_or(0.0, |best| best.0 - 0.15).max(0.5);
    scored
        .into_iter()
        .take_while(|(score, _)| *score >= floor)
        .take(3)
        .map(|(_, candidate)| candidate)
        .collect()
}

/// `; did you mean …?`, or nothing when no candidate is close.
pub fn did_you_mean<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    match nearest(wanted, candidates).as_slice() {
        [] => String::new(),
        close => format!("; did you mean {}?", close.join(" or ")),
    }
}

/// FNV-1a. Generated names and stored library indexes hold it, so it must never change.
pub fn stable_hash(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn globs() {
        assert!(glob("Rates.*.UPI", "Rates.Swap.Basis.UPI"));
        assert!(glob("???-LIBOR*", "USD-LIBOR"));
        assert!(!glob("*.UPI", "Rates.UPI.V1"));
        assert!(!glob("a?", "a"));
    }

    #[test]
    fn a_name_with_every_word_beats_one_that_is_spelt_alike() {
        assert_eq!(
            nearest("GAS-DUTCH-ICE", ["GAS-UK-ICE", "GAS-DUTCH/TTF (MONTH)-ICE"]),
            ["GAS-DUTCH/TTF (MONTH)-ICE"]
        );
    }

    #[test]
    fn the_hash_is_fnv_1a() {
        assert_eq!(stable_hash("foobar"), 0x8594_4171_f739_67e8);
    }
}
