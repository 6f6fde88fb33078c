#[sdf_macros::effect(consumes = self.factor)]
struct Skip;

fn main() {}
