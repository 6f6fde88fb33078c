#[sdf_macros::effect(inputs(main, main))]
struct Duck;

fn main() {}
