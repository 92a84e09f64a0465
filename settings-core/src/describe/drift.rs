//! Compares a checked-in document with the generated one.

use std::path::Path;

#[track_caller]
pub(crate) fn assert_up_to_date(generated: &str, path: &Path, call: &str) {
    let advice = format!("Write the output of `{call}` to it.");
    let kept = match std::fs::read_to_string(path) {
        Ok(kept) => kept,
        Err(error) => panic!("cannot read {}: {error}. {advice}", path.display()),
    };
    // By lines, so that a checkout with CRLF passes.
    let (old, new): (Vec<_>, Vec<_>) =
        (kept.trim_start_matches('\u{feff}').lines().collect(), generated.lines().collect());
    assert!(
        old == new,
        "{} is out of date (- the file, + the declaration):\n\n{}\n{advice}",
        path.display(),
        diff(&old, &new)
    );
}

/// The lines outside a longest common subsequence, each with its number.
fn diff(old: &[&str], new: &[&str]) -> String {
    let mut common = vec![vec![0u32; new.len() + 1]; old.len() + 1];
    for i in (0..old.len()).rev() {
        for j in (0..new.len()).rev() {
            common[i][j] =
                if old[i] == new[j] { common[i + 1][j + 1] + 1 } else { common[i + 1][j].max(common[i][j + 1]) };
        }
    }
    let (mut out, mut i, mut j) = (String::new(), 0, 0);
    while i < old.len() || j < new.len() {
        if old.get(i) == new.get(j) {
            (i, j) = (i + 1, j + 1);
        } else if j == new.len() || (i < old.len() && common[i + 1][j] >= common[i][j + 1]) {
            out += &format!("{:4} - {}\n", i + 1, old[i]);
            i += 1;
        } else {
            out += &format!("{:4} + {}\n", j + 1, new[j]);
            j += 1;
        }
    }
    out
}
