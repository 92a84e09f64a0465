//! Two stages of a CI pipeline, each a process of its own. In an empty folder, run
//! `pipeline build` and then `pipeline deploy`, and read the `.env` and `deployed.env` they leave.

use settings_core::Settings;
use settings_store::Live;

#[derive(Settings)]
#[settings(prefix = "PIPELINE_")]
struct Pipeline {
    /// The image that the build stage made.
    #[settings(pattern = "^[a-z]+:[0-9]+$")]
    image: Option<String>,

    /// Builds so far.
    #[settings(default = 0)]
    builds: u32,

    /// Where to deploy.
    #[settings(default = "staging", one_of = ["staging", "production"])]
    target: String,
}

fn run() -> Result<(), Box<dyn std::error::Error>> {
    let live = Live::new(Pipeline::loader().dotenv(".env"))?;
    let settings = live.get();
    match std::env::args().nth(1).as_deref() {
        Some("build") => {
            let number = settings.builds.saturating_add(1);
            live.set_many([("builds", number.to_string()), ("image", format!("shop:{number}"))])?;
            println!("built shop:{number}");
        }
        Some("deploy") => {
            let image = settings.image.as_ref().ok_or("there is no image: run `pipeline build` first")?;
            live.snapshot("deployed.env")?;
            println!("deployed {image} to {}", settings.target);
        }
        _ => return Err("usage: pipeline build|deploy".into()),
    }
    Ok(())
}

fn main() {
    if let Err(error) = run() {
        eprintln!("{error}");
        std::process::exit(2);
    }
}
