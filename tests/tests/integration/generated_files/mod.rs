//! A seeded property test of changes to generated files: one value changes, and no byte outside it.

mod layouts;

use proptest::prelude::*;
use serde_json::{Value, json};
use settings_store::Live;
use settings_tests::fleet::Fleet;

use crate::support::*;
use layouts::Writer;

/// Each key that is tried, with the value that it has if the file leaves it out. None means that the
/// file must have it.
const KEYS: [(&str, Option<&str>); 16] = [
    ("name", Some("demo")),
    ("port", Some("80")),
    ("max_workers", Some("8")),
    ("db.host", Some("localhost")),
    ("db.pool_size", Some("10")),
    ("hosts.0", None),
    ("hosts.1", None),
    ("labels.team", Some("")),
    ("labels.zone", Some("")),
    ("pools.main.size", Some("4")),
    ("pools.main.note", Some("")),
    ("pools.spare.size", Some("4")),
    ("peers.0.host", None),
    ("peers.0.port", Some("7000")),
    ("peers.1.host", None),
    ("peers.1.port", Some("7000")),
];

fn is_number(key: &str) -> bool {
    ["port", "size", "workers"].iter().any(|end| key.ends_with(end))
}

/// The settings of a file that has the keys that `present` says.
fn tree(present: &[bool]) -> Value {
    let mut tree = json!({"hosts": [null, null], "peers": [{}, {}]});
    for (at, (key, _)) in KEYS.iter().enumerate().filter(|&(at, (_, default))| present[at] || default.is_none()) {
        let place = key.split('.').fold(&mut tree, |node, name| match name.parse::<usize>() {
            Ok(index) => &mut node[index],
            Err(_) => &mut node[name],
        });
        *place = if is_number(key) { json!(at + 1) } else { json!(format!("text {at}")) };
    }
    tree
}

/// Line ends and an encoding. Only a file's start has a byte-order mark.
fn encoded(text: &str, manner: u8, is_start: bool) -> Vec<u8> {
    let text = if manner.is_multiple_of(2) { text.to_owned() } else { text.replace('\n', "\r\n") };
    let marked = if is_start { format!("\u{feff}{text}") } else { text.clone() };
    match manner / 2 {
        0 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked.into_bytes(),
        _ => text.into_bytes(),
    }
}

fn values(live: &Live<Fleet>) -> Vec<Option<String>> {
    KEYS.iter().map(|(key, _)| live.traced().value(key).map(ToString::to_string)).collect()
}

fn is_subsequence(part: &[u8], whole: &[u8]) -> bool {
    let mut whole = whole.iter();
    part.iter().all(|byte| whole.any(|other| other == byte))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn one_value_changes_and_no_byte_outside_it(
        format in prop::sample::select(&["toml", "yaml", "json"][..]),
        present in prop::collection::vec(prop::bool::weighted(0.7), KEYS.len()),
        dice in prop::collection::vec(any::<u8>(), 300),
        manner in 0..8u8,
        chosen in 0..KEYS.len(),
        text in AWKWARD,
        number in 1..800u16,
    ) {
        let ((key, default), name) = (KEYS[chosen], format!("a.{format}"));
        let written = Writer::write(format, &tree(&present), dice);
        let old = encoded(&written.text, manner, true);
        let files = folder().with(&name, &old);
        let live = Live::<Fleet>::new(files.loader()).unwrap();
        let (file, before) = (live.file(&name).unwrap(), values(&live));
        let context = |new: &[u8]| format!("{key} in\n{}\nbecame\n{}", written.text, String::from_utf8_lossy(new));

        let text = if is_number(key) { number.min(100).to_string() } else { text };
        file.set(key, &text).unwrap_or_else(|error| panic!("{error}\n{}", context(b"")));
        let new = std::fs::read(files.join(&name)).unwrap();
        live.reload().unwrap();
        for (at, (was, now)) in before.iter().zip(values(&live)).enumerate() {
            // A new entry brings the defaults of its other settings.
            let expected = if at == chosen { Some(&*text) } else { was.as_deref().or(KEYS[at].1.filter(|_| now.is_some())) };
            prop_assert_eq!(now.as_deref(), expected, "{}", context(&new));
        }
        let Some(range) = written.values.get(key) else {
            prop_assert!(is_subsequence(&old, &new), "{}", context(&new));
            return Ok(());
        };
        let (head, tail) = (encoded(&written.text[..range.start], manner, true), encoded(&written.text[range.end..], manner, false));
        prop_assert!(new.starts_with(&head) && new[head.len()..].ends_with(&tail), "{}", context(&new));

        let Some(default) = default else { return Ok(()) };
        files.write(&name, &old);
        file.reset(key).unwrap_or_else(|error| panic!("{error}\n{}", context(b"")));
        let new = std::fs::read(files.join(&name)).unwrap();
        let mut expected = before;
        expected[chosen] = Some(default.to_owned()).filter(|_| !key.starts_with("labels"));
        prop_assert_eq!(values(&live), expected, "{}", context(&new));
        // Only the comment on the value's own line may go with it.
        let own_line = range.end..written.text[range.end..].find('\n').map_or(written.text.len(), |len| range.end + len);
        for (at, _) in written.text.match_indices("# c").filter(|(at, _)| !own_line.contains(at)) {
            let comment = encoded(written.text[at..].lines().next().unwrap(), manner, false);
            prop_assert!(new.windows(comment.len()).any(|bytes| bytes == comment), "{}", context(&new));
        }
    }
}
