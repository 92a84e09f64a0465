//! Load times. The first call of each kind checks the values.

use std::fmt::Debug;
use std::hint::black_box;

use settings_core::Settings;

use crate::timing::{best, best_of};
use crate::work::{Library, Work};
use crate::{Outcome, declared};

const FILES: [&str; 2] = ["config.yaml", "config.toml"];

fn checked<T: Debug>(work: Work, file: &'static str, load: fn(&str) -> T) -> Outcome<impl FnMut() + use<T>> {
    let loaded = format!("{:?}", load(file));
    if loaded != work.expected() {
        return Err(format!("{} has wrong values from {file}: {loaded}", std::any::type_name::<T>()).into());
    }
    Ok(move || drop(black_box(load(black_box(file)))))
}

fn looking_for_dotenv(file: &str) -> declared::settings_core::Config {
    declared::settings_core::Config::loader().file(file).load().expect("it loads without the search")
}

pub fn peers() -> Outcome {
    for file in FILES {
        let times = best(
            60,
            300,
            &mut [
                &mut checked(Work::SMALL, file, declared::settings_core::load)?,
                &mut checked(Work::SMALL, file, declared::confique::load)?,
                &mut checked(Work::SMALL, file, declared::config::load)?,
                &mut checked(Work::SMALL, file, declared::figment::load)?,
                &mut checked(Work::SMALL, file, looking_for_dotenv)?,
            ],
        );
        let names = Library::ALL.map(Library::name).into_iter().chain(["settings-core, looking for .env"]);
        for (name, time) in names.zip(&times) {
            println!("load {file}, {name}: {time:.1?} ({:.2} of confique)", time.div_duration_f64(times[1]));
        }
    }
    Ok(())
}

pub fn alone<T: Debug>(work: Work, load: fn(&str) -> T) -> Outcome {
    for file in FILES {
        println!("load {file}, {} settings: {:.1?}", work.settings, best_of(400, 50, checked(work, file, load)?));
    }
    Ok(())
}

#[derive(Settings)]
struct Listed {
    #[settings(range = 1..)]
    ids: Vec<u64>,
}

pub fn lists() -> Outcome {
    let folder = tempfile::tempdir()?;
    let forms = [
        ("list.yaml", "ids:\n  - ", "\n  - ", "\n"),
        ("list.toml", "ids = [", ",\n", "]\n"),
        ("list.json", "{\"ids\": [", ",\n", "]}"),
        (".env", "IDS=", ",", "\n"),
    ];
    for (file, open, comma, close) in forms {
        for count in [10_000, 100_000] {
            let ids: Vec<u64> = (1_000_000..1_000_000 + count).collect();
            let items = ids.iter().map(u64::to_string).collect::<Vec<_>>().join(comma);
            std::fs::write(folder.path().join(file), [open, &items, close].concat())?;
            let loader = Listed::loader().base_dir(folder.path()).no_env();
            let loader = if file == ".env" { loader } else { loader.no_dotenv().file(file) };
            if loader.load()?.ids != ids {
                return Err(format!("wrong values from {file}").into());
            }
            println!("load {file}, {count} items: {:.1?}", best_of(15, 1, || drop(black_box(loader.load()))));
        }
    }
    Ok(())
}
