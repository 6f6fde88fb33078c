#[sdf_macros::choice]
enum Wave {
    Sine,
    Pulse(f64),
}

fn main() {}
