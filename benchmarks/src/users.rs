//! `get` and `set` of one user among many, on both storages.

use std::hint::black_box;
use std::time::Duration;

use settings_core::Settings;
use settings_store::{JsonFile, Live, Postgres, Storage, UserSettings};

use crate::declared::settings_core::{Config, load};
use crate::timing::best_of;
use crate::{Outcome, POSTGRES};

pub fn measure() -> Outcome {
    let full = best_of(60, 300, || drop(black_box(load("config.yaml"))));
    println!("a full load: {full:.1?}");
    for count in [1_000, 100_000] {
        let user = |id| format!("\"{id}\": {{\"POOL_SIZE_0\": {}, \"POOL_SIZE_3\": 7}}", id % 100);
        std::fs::write("users.json", format!("{{{}}}", (0..count).map(user).collect::<Vec<_>>().join(",\n")))?;
        match std::env::var(POSTGRES) {
            Ok(connection) => {
                let table = format!("benchmark_{}_{count}", std::process::id());
                let storage = Postgres::connect_with_table(&connection, &table)?;
                storage.import("users.json")?;
                on(storage, &format!("PostgreSQL, {count} users"), full)?;
            }
            Err(_) => println!("PostgreSQL is left out, since {POSTGRES} is not set"),
        }
        on(JsonFile::new("users.json"), &format!("JsonFile, {count} users"), full)?;
    }
    Ok(())
}

fn on(storage: impl Storage, name: &str, full: Duration) -> Outcome {
    let live = Live::new(Config::loader().file("config.yaml").no_dotenv())?;
    let users = UserSettings::builder(live, storage).rate_limit(0, Duration::ZERO).open()?;
    let get = |user: u32| users.get(black_box(user)).expect("the storage is in order").pool_size_0;
    if get(542) != 42 {
        return Err(format!("{name}: wrong value").into());
    }
    // Long enough to take in the storage's periodic look for changes.
    let repeated = best_of(3, 6_000_000, || _ = get(542));
    let mut next = 0;
    let first = best_of(5, 100, || next += u32::from(get(next) == next % 100));
    let mut value = 100;
    let set = best_of(5, 4, || {
        value += 1;
        users.set(542, "pool_size_0", value.to_string()).expect("the storage is in order");
    });
    if (next, get(542)) != (500, value) {
        return Err(format!("{name}: wrong values").into());
    }
    let share = full.div_duration_f64(repeated);
    println!("{name}: repeated get {repeated:.1?} (1/{share:.0} of a full load), first get {first:.0?}, set {set:.1?}");
    Ok(())
}
