#[sdf_macros::effect(input(main, side))]
struct Duck;

fn main() {}
