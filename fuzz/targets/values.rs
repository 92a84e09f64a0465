//! Any text as a key, a section, or the setting that the first byte chooses. A value that loads is the
//! same when read from its own spelling.
#![no_main]

use settings_core::{Settings, Value};
use settings_fuzz::{Every, load_and_check};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let Ok(text) = str::from_utf8(bytes) else { return };
    let (base, fields) = (Every::loader().isolated(), Every::schema().fields());
    let Some(field) = fields.get(usize::from(choice) % (fields.len() + 2)) else {
        for (key, text) in [(text, "1"), ("s", text), ("r", text), ("t", text)] {
            load_and_check(&base.clone().set(key, text), bytes);
        }
        return;
    };
    let variable = field.variable().replace("<NAME>", "0").replace("<INDEX>", "0");
    load_and_check(&base.clone().env([(variable, text)]), bytes);
    let key = &field.key().replace('*', "0");
    let spelled = |text: &str| load_and_check(&base.clone().set(key, text), bytes)?.value(key).cloned();
    match spelled(text) {
        None | Some(Value::Hidden | Value::Text(_)) => {}
        // A mask is not the value.
        Some(value) if value.to_string().contains("***") => {}
        Some(value) => match spelled(&value.to_string()) {
            Some(Value::Hidden) => {}
            again => assert_eq!(again.map(|again| again.to_string()), Some(value.to_string()), "{key}"),
        },
    }
});
