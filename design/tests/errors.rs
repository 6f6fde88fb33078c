//! What the author of an effect is told, and where. Each file in `ui` is named after its mistake.

#[test]
fn mistakes_point_at_the_authors_own_line() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
