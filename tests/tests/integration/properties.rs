//! Seeded property tests of the readers.

use std::collections::BTreeMap;
use std::time::Duration;

use proptest::prelude::*;
use serde_json::json;
use settings_core::{Dialect, Value};

use crate::support::*;

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_value_written_to_each_format_reads_back(
        title in AWKWARD,
        offset in any::<i64>(),
        discount in 0.0..=1.0f64,
        nanos in 0..86_400_000_000_000u64,
        tags in prop::collection::vec(AWKWARD, 0..3),
        labels in prop::collection::btree_map(AWKWARD, AWKWARD, 0..3),
    ) {
        // JSON strings with these escaped are YAML and TOML strings too.
        let spell = |value: serde_json::Value| value.to_string().replace('\u{feff}', "\\ufeff").replace('\u{2028}', "\\u2028");
        let timeout = Value::Duration(Duration::from_nanos(nanos)).to_string();
        let plain = [("footer", json!(title)), ("offset", json!(offset)), ("discount", json!(discount)), ("timeout", json!(timeout)), ("tags", json!(tags))];
        let lines = |sign: &str| plain.iter().map(|(key, value)| format!("{key}{sign}{}\n", spell(value.clone()))).collect::<String>();
        let table: String = labels.iter().map(|(key, value)| format!("{} = {}\n", spell(json!(key)), spell(json!(value)))).collect();
        let mut all = BTreeMap::from(plain.clone());
        all.insert("labels", json!(labels));
        let text_of = |value: &serde_json::Value| value.as_str().map_or(value.to_string(), str::to_owned);
        let variables: Vec<_> = all.iter().map(|(key, value)| (format!("SHOP_{key}"), text_of(value))).collect();
        let dotenv: String = variables.iter().map(|(name, text)| format!("{name}={}\n", json!(text).to_string().replace('$', "\\u0024"))).collect();
        for shop in [
            from_file("a.yaml", format!("{}labels: {}", lines(": "), spell(json!(labels)))),
            from_file("a.toml", format!("{}[labels]\n{table}", lines(" = "))),
            from_file("a.json", json!(all).to_string()),
            from_file(".env", dotenv),
            env::<Shop>(&[]).env(variables).load(),
        ] {
            let shop = shop.unwrap();
            prop_assert_eq!((&shop.footer, shop.offset, shop.discount), (&title, offset, discount));
            prop_assert_eq!((shop.timeout, &shop.tags, &shop.labels), (Duration::from_nanos(nanos), &tags, &labels));
        }
    }

    #[test]
    fn any_file_loads_or_gives_a_report_that_is_safe_to_print(
        pieces in prop::collection::vec(prop_oneof![AWKWARD, "(title|db|tags|labels|SHOP_TITLE|SHOP_DB|api_key)(: |=| = |:\n  )", "\n"], 0..8),
    ) {
        for name in ["a.yaml", "a.toml", "a.json", ".env"] {
            let files = folder().with(name, pieces.concat().replace('\0', ""));
            for dialect in [Dialect::Standard, Dialect::Dotenvy] {
                let printed = match files.shop().dotenv_dialect(dialect).load_traced() {
                    Ok(loaded) => format!("{loaded:?}{:?}", loaded.warnings()),
                    Err(error) => error.to_string(),
                };
                prop_assert!(!printed.contains(|c: char| c.is_control() && c != '\n'), "{printed:?}");
            }
        }
    }
}
