//! Each program in `ui` misuses an attribute, and must get the compile error that is stored beside it.
//!
//! trybuild compiles all of a package's dev-dependencies again, so this is not part of the workspace's suite, which has
//! many.

#[test]
fn each_misuse_is_a_compile_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
