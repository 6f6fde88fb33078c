#[sdf_macros::effect]
struct Fuzz {
    drive: f64,
}

fn main() {}
