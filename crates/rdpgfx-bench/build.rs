//! With the `peers` feature, compiles the C shims in `benches/suites/peers/freerdp` and links
//! FreeRDP 3, and builds the library that is preloaded into xrdp.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "peers")]
    if let Err(cause) = link_freerdp().and_then(|()| build_xrdp_keys()) {
        eprintln!(
            "The benchmark and the cross-checks need FreeRDP 3's headers and libraries, pkg-config \
             and a C compiler.\nOn Debian, install freerdp3-dev and pkg-config (on Debian 12, from \
             bookworm-backports). For a FreeRDP elsewhere, set PKG_CONFIG_PATH.\n\n{cause}"
        );
        std::process::exit(1);
    }
}

#[cfg(feature = "peers")]
fn build_xrdp_keys() -> Result<(), Box<dyn std::error::Error>> {
    const SOURCE: &str = "benches/suites/interop/programs/xrdp_keys.c";
    println!("cargo::rerun-if-changed={SOURCE}");
    let library = std::path::Path::new(&std::env::var("OUT_DIR")?).join("xrdp_keys.so");
    let mut compiler = cc::Build::new().try_get_compiler()?.to_command();
    let status = compiler.args(["-shared", SOURCE, "-o"]).arg(library).status()?;
    if status.success() { Ok(()) } else { Err(format!("{SOURCE} does not compile").into()) }
}

#[cfg(feature = "peers")]
fn link_freerdp() -> Result<(), Box<dyn std::error::Error>> {
    const SHIMS: &str = "benches/suites/peers/freerdp";
    const LIBRARIES: [&str; 3] = ["freerdp-client3", "freerdp3", "winpr3"];
    println!("cargo::rerun-if-changed={SHIMS}");

    let mut build = cc::Build::new();
    for name in LIBRARIES {
        let library = pkg_config::Config::new().cargo_metadata(false).probe(name)?;
        for folder in library.include_paths {
            // As system headers, so that the only warnings are about our own code.
            build.flag("-isystem").flag(folder);
        }
    }
    for entry in std::fs::read_dir(SHIMS)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "c") {
            build.file(path);
        }
    }
    build.try_compile("freerdp_shims")?;

    // The linker wants the libraries after the shims that use them.
    for name in LIBRARIES {
        pkg_config::probe_library(name)?;
    }
    Ok(())
}
