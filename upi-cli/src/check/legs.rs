//! A record names the attributes of its second leg as those of its first, with a word before.

/// The longer comes first, since it starts with the other.
pub const OTHER_LEG: [&str; 2] = ["OtherLeg", "Other"];

/// The key of the same attribute on the first leg.
pub fn first_leg_key(key: &str) -> &str {
    let mut stems = OTHER_LEG.iter().filter_map(|word| key.strip_prefix(word));
    stems.next().unwrap_or(key)
}

/// The keys that the attribute may have, on any leg.
pub fn twins(key: &str) -> [String; 3] {
    ["", OTHER_LEG[0], OTHER_LEG[1]].map(|word| format!("{word}{}", first_leg_key(key)))
}
