#[sdf_macros::effect]
struct Fuzz {
    #[param(unit = "dB", range = 0..40)]
    drive: f64,
}

fn main() {}
