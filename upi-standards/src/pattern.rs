//! A template's `pattern`, which is a regular expression as in JavaScript. A thread compiles each one once.

use std::cell::RefCell;

use regress::Regex;

fn with_regex(pattern: &str, test: &dyn Fn(&Regex) -> bool) -> Result<bool, String> {
    thread_local!(static COMPILED: RefCell<Vec<(String, Regex)>> = const { RefCell::new(Vec::new()) });
    COMPILED.with_borrow_mut(|compiled| {
        if let Some((_, regex)) = compiled.iter().find(|(known, _)| known == pattern) {
            return Ok(test(regex));
        }
        let regex = Regex::new(pattern).map_err(|cause| cause.to_string())?;
        let result = test(&regex);
        compiled.push((pattern.into(), regex));
        Ok(result)
    })
}

/// Fails with why it is no regular expression.
pub fn check(pattern: &str) -> Result<(), String> {
    with_regex(pattern, &|_| true).map(drop)
}

/// Nothing matches a pattern that does not compile, which the generator refuses.
pub fn matches(pattern: &str, text: &str) -> bool {
    with_regex(pattern, &|regex| regex.find(text).is_some()) == Ok(true)
}
