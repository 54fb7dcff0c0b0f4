//! The versions of a record, such as `1M2`.

/// Sorts `1`, `1M1`, `2` and `10` in that order. `None` for a text that is no version.
pub(crate) fn version_order(version: &str) -> Option<(u32, u32)> {
    if !version.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return None;
    }
    let (major, minor) = version.split_once('M').unwrap_or((version, "0"));
    Some((major.parse().ok()?, minor.parse().ok()?))
}
