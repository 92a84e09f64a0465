//! Any text as a setting of each kind. A value that loads is the same when read from its own spelling.
#![no_main]

use settings_core::{Settings, Value};
use settings_fuzz::{Every, load_and_check};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let base = Every::loader().no_dotenv().no_env();
    load_and_check(&base.clone().set("s", text), text.as_bytes());
    for field in Every::schema().fields() {
        let spelled = |text: &str| {
            let loaded = load_and_check(&base.clone().set(field.key(), text), text.as_bytes())?;
            loaded.value(field.key()).cloned()
        };
        match spelled(text) {
            None | Some(Value::Hidden | Value::Text(_)) => {}
            // A mask is not the value.
            Some(value) if value.to_string().contains("***") => {}
            Some(value) => match spelled(&value.to_string()) {
                Some(Value::Hidden) => {}
                again => assert_eq!(again.map(|again| again.to_string()), Some(value.to_string()), "{}", field.key()),
            },
        }
    }
});
