//! A chat bot's settings, loaded from the sample files beside this one.

#[expect(dead_code, reason = "the example has the bot's settings, but not the work that reads them")]
mod config;

use config::Config;
use settings_core::Settings;

/// A real bot leaves out `base_dir` and `dotenv`, and finds `.env` in its working folder.
const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/bot");

fn main() {
    let loader = Config::loader().base_dir(SAMPLES).dotenv("sample.env").cli();
    let loaded = loader.load_traced().unwrap_or_else(|error| error.exit());
    loaded.warnings().iter().for_each(|warning| eprintln!("warning: {warning}\n"));
    println!("{}\n\nNotes go to {}", loaded.explain(), loaded.settings().notes_dir().display());
}

#[cfg(test)]
mod tests {
    use settings_core::Template;

    use super::*;

    #[test]
    fn the_declaration_is_sound() {
        Config::check_declaration().unwrap();
    }

    #[test]
    fn the_checked_in_documents_are_up_to_date() {
        Config::assert_up_to_date(Template::Env, format!("{SAMPLES}/.env.example"));
        Config::assert_up_to_date(Template::Markdown, format!("{SAMPLES}/SETTINGS.md"));
    }

    #[test]
    fn the_sample_files_load_without_warnings() {
        let loaded = Config::loader().base_dir(SAMPLES).dotenv("sample.env").no_env().load_traced().unwrap();
        let config = loaded.settings();
        assert!(loaded.warnings().is_empty());
        assert_eq!((config.workers, &config.allowed_users[..]), (8, &[1001, 1002][..]));
        assert_eq!(config.mailboxes[0].email, "notes@example.org");
        assert_eq!(config.notes_dir(), std::path::absolute(SAMPLES).unwrap().join("notes").join("topics"));
    }
}
