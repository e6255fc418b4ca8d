//! WebAssembly has no threads, so the library recurses on the module's one stack, which is 1 MiB unless it is told.

const STACK_SIZE: usize = 32 << 20;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|architecture| architecture == "wasm32") {
        println!("cargo::rustc-link-arg=-zstack-size={STACK_SIZE}");
    }
}
