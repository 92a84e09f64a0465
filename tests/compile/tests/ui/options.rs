use settings_core::Settings;

#[derive(Settings)]
#[settings(prefx = "APP_", default, env_prefix = "APP_", crate = 1, file = "settings.ini")]
struct Config {
    #[settings(defualt = 1)]
    misspelt: u8,
    #[settings(colour = "red")]
    unknown: u8,
    #[settings(prefix = "A_")]
    misplaced: u8,
    #[settings(default = 1)]
    #[settings(default = 2)]
    repeated: u8,
    #[settings(env = "A", env = "B")]
    two_variables: u8,
    #[settings(env)]
    no_value: u8,
    #[settings(range(min = 1))]
    parentheses: u8,
    #[settings(category = 1, range = 5, one_of = [], validate = "check", secret = "yes")]
    wrong_values: u8,
    #[settings("text")]
    no_name: u8,
    #[settings(default =)]
    nothing: u8,
    #[settings(pattern = ^a$)]
    unquoted: String,
    #[settings = "secret"]
    no_list: u8,
    #[settings(nestd)]
    no_second_error: Inner,
}

#[derive(Settings)]
struct Inner {}

fn main() {
    let _ = Config::load();
}
