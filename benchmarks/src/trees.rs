//! A map of sections: beside config and figment, and as it grows.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use figment::providers::{Format, Toml, Yaml};
use serde::Deserialize;
use settings_core::{Loader, SecretString, Settings};

use crate::timing::{best, best_of};
use crate::{Outcome, output_of};

/// The part that prints how much one load adds to a new process's peak memory.
pub const MEMORY: &str = "--memory";

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde)]
struct Config {
    pools: BTreeMap<String, Pool>,
}

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde)]
struct Pool {
    url: String,
    #[settings(range = 1..=64)]
    size: u32,
    #[serde(default)]
    lazy: bool,
    replicas: Vec<Replica>,
}

#[derive(Debug, PartialEq, Deserialize, Settings)]
#[settings(serde)]
struct Replica {
    host: String,
    port: u16,
}

fn expected(entries: usize) -> Config {
    let pool = |index: usize| Pool {
        url: format!("db://pool-{index}"),
        size: 1 + index as u32 % 64,
        lazy: false,
        replicas: vec![Replica { host: format!("replica-{index}"), port: 5432 }],
    };
    Config { pools: (0..entries).map(|index| (format!("pool{index}"), pool(index))).collect() }
}

fn write(file: &Path, config: &Config) -> Outcome {
    let is_yaml = file.ends_with("tree.yaml");
    let mut text = String::from(if is_yaml { "pools:\n" } else { "" });
    for (name, Pool { url, size, replicas, .. }) in &config.pools {
        let Replica { host, port } = &replicas[0];
        text += &match is_yaml {
            true => format!(
                "  {name}:\n    url: {url}\n    size: {size}\n    replicas:\n      - host: {host}\n        port: {port}\n"
            ),
            false => format!(
                "[pools.{name}]\nurl = '{url}'\nsize = {size}\n[[pools.{name}.replicas]]\nhost = '{host}'\nport = {port}\n"
            ),
        };
    }
    Ok(std::fs::write(file, text)?)
}

fn loader<T: Settings>(file: &Path) -> Loader<T> {
    T::loader().isolated().file(file)
}

fn ours(file: &Path) -> Outcome<Config> {
    Ok(loader(file).load()?)
}

fn by_config(file: &Path) -> Outcome<Config> {
    Ok(config::Config::builder().add_source(config::File::from(file)).build()?.try_deserialize()?)
}

fn by_figment(file: &Path) -> Outcome<Config> {
    let base = figment::Figment::new();
    Ok(if file.ends_with("tree.toml") { base.merge(Toml::file(file)) } else { base.merge(Yaml::file(file)) }
        .extract()?)
}

fn checked(file: &Path, entries: usize, load: fn(&Path) -> Outcome<Config>) -> Outcome<impl FnMut()> {
    if load(file)? != expected(entries) {
        return Err(format!("wrong values from {}", file.display()).into());
    }
    Ok(move || drop(black_box(load(file))))
}

pub fn print_memory(file: &str) -> Outcome {
    let peak = || -> Option<u64> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB").trim().parse().ok()
    };
    let before = peak();
    black_box(ours(Path::new(file))?);
    match before.zip(peak()) {
        Some((before, after)) => print!("{:.1} MB", (after - before) as f64 / 1000.0),
        None => print!("memory not measured on this system"),
    }
    Ok(())
}

#[derive(Settings)]
#[settings(allow_file_secrets)]
#[expect(dead_code, reason = "it never loads")]
struct Faulty {
    keys: Vec<SecretString>,
    ports: Vec<u16>,
}

/// A report that has as many secrets to look for as problems to look in.
fn report(folder: &Path, count: usize) -> Outcome {
    let items =
        |item: fn(usize) -> String| (0..count).map(|index| format!("  - {}\n", item(index))).collect::<String>();
    let (keys, ports) = (items(|index| format!("Zq7x{index:08}K")), items(|index| format!("port{index}")));
    let file = folder.join("faulty.yaml");
    std::fs::write(&file, format!("keys:\n{keys}ports:\n{ports}"))?;
    let load = || loader::<Faulty>(&file).load().err().map(|error| error.to_string()).unwrap_or_default();
    if !load().contains(&format!("{count} problems")) {
        return Err("the report has the wrong problems".into());
    }
    println!("report of {count} bad items beside {count} secrets: {:.1?}", best_of(5, 1, || drop(black_box(load()))));
    Ok(())
}

pub fn measure() -> Outcome {
    let folder = tempfile::tempdir()?;
    for name in ["tree.yaml", "tree.toml"] {
        let file = &folder.path().join(name);
        write(file, &expected(100))?;
        let [mut a, mut b, mut c] =
            [checked(file, 100, ours)?, checked(file, 100, by_config)?, checked(file, 100, by_figment)?];
        let times = best(40, 10, &mut [&mut a, &mut b, &mut c]);
        println!("{name}, 100 entries: ours {:.1?}, config {:.1?}, figment {:.1?}", times[0], times[1], times[2]);
        for entries in [1_000, 10_000] {
            write(file, &expected(entries))?;
            let plain = best_of(10, 1, checked(file, entries, ours)?);
            let traced = best_of(5, 1, || drop(black_box(loader::<Config>(file).load_traced())));
            let memory = output_of(Command::new(std::env::current_exe()?).arg(MEMORY).arg(file))?;
            println!("{name}, {entries} entries: {plain:.1?}, {memory}; traced {traced:.1?}");
        }
    }
    [1_000, 10_000].into_iter().try_for_each(|count| report(folder.path(), count))
}
