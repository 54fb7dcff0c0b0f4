//! Matching and suggesting names.

/// Whether `text` fits `pattern`, where `*` is any run of characters and `?` is one byte.
///
/// Derivations call this, so it must not allocate as the glob crates do.
pub fn glob(pattern: &str, text: &str) -> bool {
    let (pattern, text) = (pattern.as_bytes(), text.as_bytes());
    let (mut at_pattern, mut at_text) = (0, 0);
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

/// Letters and digits only, in lower case.
pub fn squash(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Each two letters or digits that follow one another, in lower case.
fn pairs(text: &str) -> impl Iterator<Item = usize> {
    let letters = text.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| usize::from(byte.to_ascii_lowercase()));
    letters.clone().zip(letters.skip(1)).map(|(first, second)| first << 7 | second)
}

/// Edit distance is too slow for a long list, so this keeps those that share the most pairs, the best first.
pub fn shortlist<'a>(wanted: &str, mut candidates: Vec<&'a str>) -> Vec<&'a str> {
    if candidates.iter().map(|candidate| candidate.len()).sum::<usize>() > 1000 {
        let mut is_wanted = vec![false; 1 << 14];
        pairs(wanted).for_each(|pair| is_wanted[pair] = true);
        let shared = |candidate: &str| pairs(candidate).filter(|pair| is_wanted[*pair]).count();
        candidates.sort_by_cached_key(|candidate| {
            std::cmp::Reverse(1000 * shared(candidate) / (wanted.len() + candidate.len() + 1))
        });
        candidates.truncate(12);
    }
    candidates
}

/// Up to three candidates that resemble `wanted`, the closest first.
pub fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let wanted: String = squash(wanted).chars().take(80).collect();
    let likeness = |candidate: &str| {
        let candidate = squash(candidate);
        let shorter = wanted.len().min(candidate.len());
        let nested = shorter > 2 && (candidate.contains(&wanted) || wanted.contains(&candidate));
        let edits = strsim::normalized_damerau_levenshtein(&wanted, &candidate);
        if nested { 0.6 + 0.4 * edits } else { edits }
    };
    let candidates = shortlist(&wanted, candidates.into_iter().collect());
    let mut scored: Vec<_> = candidates.into_iter().map(|candidate| (likeness(candidate), candidate)).collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    scored.dedup();
    let floor = scored.first().map_or(0.0, |best| best.0 - 0.15).max(0.5);
    scored.into_iter().take_while(|(score, _)| *score >= floor).take(3).map(|(_, candidate)| candidate).collect()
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
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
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
    fn the_hash_is_fnv_1a() {
        assert_eq!(stable_hash("foobar"), 0x8594_4171_f739_67e8);
    }
}
