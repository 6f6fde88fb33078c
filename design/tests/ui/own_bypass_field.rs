#[sdf_macros::effect]
struct Fuzz {
    bypass: bool,
}

fn main() {}
