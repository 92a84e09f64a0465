//! Makes changes in a loop, and prints the number of each once it is acknowledged.
//!
//! `writer dotenv|file|TABLE NAME COUNT`. Change N sets the title `NAME-N`: in `.env`, or for the
//! user `NAME-N` in `users.json` or in that PostgreSQL table.

use settings_core::Settings;
use settings_store::{JsonFile, Live, Postgres, UserSettings};
use settings_tests::Shop;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, place, name, count] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("see the source".into());
    };
    let live = Live::new(Shop::loader().dotenv(".env"))?;
    // A daemon leaves its folder.
    let file = JsonFile::new("users.json");
    std::env::set_current_dir(std::env::temp_dir())?;
    let users = match &**place {
        "dotenv" => None,
        "file" => Some(UserSettings::open(live.clone(), file)?),
        table => {
            let storage = Postgres::connect_with_table(&std::env::var("SETTINGS_TEST_POSTGRES")?, table)?;
            Some(UserSettings::open(live.clone(), storage)?)
        }
    };
    for number in 0..count.parse::<u32>()? {
        let title = format!("{name}-{number}");
        match &users {
            Some(users) => drop(users.set(&title, "title", &title)?),
            None => drop(live.set("title", &title)?),
        }
        println!("{title}");
    }
    Ok(())
}
