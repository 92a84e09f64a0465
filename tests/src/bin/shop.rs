//! Prints the settings that `from_cli` loads, as JSON.

use settings_core::Settings;

fn main() {
    println!("{}", serde_json::json!(settings_tests::Shop::from_cli()));
}
