use settings_core::Settings;

#[derive(Settings)]
#[settings(tag = "type", default)]
enum Storage {
    #[settings(default)]
    Memory,
    #[settings(default, alias = "memory")]
    Disk { r#type: String },
    Pair(u8, u8),
    Every(u64),
    #[settings(rename = "a.b")]
    Dotted { size: u8 },
    #[settings(range = 1.., skip, default)]
    Skipped,
    Wrapping(#[settings(env = "POOL")] Pool),
}

#[derive(Settings)]
#[settings(tag = "type", rename_all = "kebab")]
struct Pool {}

fn main() {
    let _ = Storage::load();
}
