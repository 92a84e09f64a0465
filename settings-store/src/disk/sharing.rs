//! Windows refuses to replace a file that a reader has open, and to open one that is being replaced.

use std::io;
use std::time::{Duration, Instant};

/// Makes an attempt, and on Windows more of them while it is refused, for two seconds.
pub(crate) fn patiently<T>(attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    retry(if cfg!(windows) { Duration::from_secs(2) } else { Duration::ZERO }, attempt)
}

fn retry<T>(limit: Duration, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    let start = Instant::now();
    loop {
        match attempt() {
            Err(error)
                if matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
                    && start.elapsed() < limit =>
            {
                std::thread::sleep(Duration::from_millis(5));
            }
            outcome => return outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_refusal_is_retried_and_only_for_a_while() {
        let outcome = |limit, codes: &[i32]| {
            let mut failures = codes.iter().map(|&code| io::Error::from_raw_os_error(code));
            retry(limit, || failures.next().map_or(Ok(()), Err)).map_err(|error| error.raw_os_error())
        };
        assert_eq!(outcome(Duration::MAX, &[5, 32, 5]), Ok(()));
        assert_eq!(outcome(Duration::MAX, &[5, 2]), Err(Some(2)));
        assert_eq!(outcome(Duration::ZERO, &[5]), Err(Some(5)));
    }
}
