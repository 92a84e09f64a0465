use settings_core::Settings;

#[derive(Settings)]
#[settings(app = "etc/app", separator = ".", format = "ini", deny_unknown = "variables")]
#[settings(config_env = "APP", profile_env = "APP", ignore_env = ["APP HOOK"], version)]
struct Config {
    #[settings(flag = "--listen")]
    dashes: u8,
    #[settings(flag = "config", short = 'V')]
    built_in: u8,
    #[settings(short = "p")]
    text: u8,
    #[settings(short = 'p', flag = "text")]
    taken: u8,
    #[settings(short = 'p')]
    twice: u8,
    #[settings(short = 'q', flag = false)]
    no_flag: u8,
    #[settings(short = 's', secret)]
    pin: u8,
    #[settings(key_alias = "pin", key_alias = "old.key")]
    code: u8,
}

fn main() {
    let _ = Config::load();
}
