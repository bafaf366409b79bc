//! Builds the browser half and packs it, with the styles, into files that the server embeds.

use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const WASM_TARGET: &str = "wasm32-unknown-unknown";
const BROWSER_SOURCES: [&str; 5] = ["Cargo.toml", "src/lib.rs", "src/policy", "src/model", "src/console/islands"];
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_SSR").is_none() {
        return Ok(());
    }
    println!("cargo::rerun-if-env-changed=REMIT_WASM");
    println!("cargo::rerun-if-changed=style");
    let out = PathBuf::from(env::var("OUT_DIR")?);

    let styles = styles()?;
    pack(&out, "remit.css", &styles)?;
    println!("cargo::rustc-env=REMIT_STYLE_HASH={}", fingerprint(&styles));

    let mode = env::var("REMIT_WASM").unwrap_or_default();
    if mode == "skip" {
        return Ok(());
    }
    for path in BROWSER_SOURCES {
        println!("cargo::rerun-if-changed={path}");
    }
    match bundle(&out) {
        Err(cause) if mode != "require" => {
            println!(
                "cargo::warning=The console will work without scripts: {cause}. \
                 For the live editor, run `rustup target add {WASM_TARGET}` and build again."
            );
            // A path that never exists makes the next build try again.
            println!("cargo::rerun-if-changed={}", out.join("retry").display());
            Ok(())
        }
        other => other,
    }
}

/// The files of `style/`, joined in the order of their names.
fn styles() -> Result<Vec<u8>> {
    let mut paths = fs::read_dir("style")?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths.iter().map(fs::read).collect::<std::io::Result<Vec<_>>>()?.concat())
}

fn bundle(out: &Path) -> Result<()> {
    let target_dir = nested_target_dir(out);
    // Both halves must agree on this flag: it changes the markers that hydration looks for.
    let erased = env::var_os("CARGO_CFG_ERASE_COMPONENTS").is_some();
    let rustflags = if erased { "--cfg\u{1f}erase_components" } else { "" };
    let mut cargo = wasm_cargo()?;
    cargo
        .args(["--target", WASM_TARGET, "--lib", "--crate-type", "cdylib", "--profile", "wasm-release"])
        .args(["--no-default-features", "--features", "hydrate", "--target-dir"])
        .arg(&target_dir)
        .env("CARGO_ENCODED_RUSTFLAGS", rustflags)
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_BUILD_DIR")
        .env_remove("CARGO_FEATURE_SSR");
    if !cargo.status()?.success() {
        return Err("the nested build for the browser failed".into());
    }

    let bound = out.join("bound");
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(target_dir.join(WASM_TARGET).join("wasm-release/remit.wasm"))
        .web(true)?
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(&bound)?;
    let script = fs::read(bound.join("remit.js"))?;
    let wasm = fs::read(bound.join("remit_bg.wasm"))?;
    pack(out, "remit.js", &script)?;
    pack(out, "remit.wasm", &wasm)?;
    println!("cargo::rustc-env=REMIT_BUNDLE_HASH={}", fingerprint(&(script, wasm)));
    println!("cargo::rustc-cfg=has_wasm");
    Ok(())
}

/// Beside the profiles' folders, so that debug and release builds share one browser build.
fn nested_target_dir(out: &Path) -> PathBuf {
    let build = out.ancestors().find(|dir| dir.ends_with("build"));
    build.and_then(|dir| dir.parent()?.parent()).unwrap_or(out).join("browser")
}

/// A `cargo rustc` that can build for the browser: ours if it has the target, else Debian's from source.
fn wasm_cargo() -> Result<Command> {
    let own_sysroot = sysroot(&env::var("RUSTC")?)?;
    if own_sysroot.join("lib/rustlib").join(WASM_TARGET).exists() {
        let mut cargo = Command::new(env::var("CARGO")?);
        cargo.arg("rustc");
        return Ok(cargo);
    }
    let linker = own_sysroot.join("lib/rustlib").join(env::var("HOST")?).join("bin/rust-lld");
    let has_std_source = sysroot(DEBIAN_RUSTC).is_ok_and(|root| root.join("lib/rustlib/src/rust/library").exists());
    if !has_std_source || !linker.exists() {
        return Err(format!("the {WASM_TARGET} target is not installed").into());
    }
    let mut cargo = Command::new("/usr/bin/cargo");
    cargo
        .args(["rustc", "-Zbuild-std=std,panic_abort"])
        .env("RUSTC", DEBIAN_RUSTC)
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
    for inherited in ["CARGO", "RUSTUP_TOOLCHAIN", "LD_LIBRARY_PATH"] {
        cargo.env_remove(inherited);
    }
    Ok(cargo)
}

fn sysroot(rustc: &str) -> Result<PathBuf> {
    let output = Command::new(rustc).args(["--print", "sysroot"]).env_remove("LD_LIBRARY_PATH").output()?;
    Ok(PathBuf::from(String::from_utf8(output.stdout)?.trim()))
}

/// Writes a file as it is, as gzip and as brotli.
fn pack(out: &Path, name: &str, bytes: &[u8]) -> Result<()> {
    fs::write(out.join(name), bytes)?;

    // One round is already some 4% smaller than gzip's best.
    let options = zopfli::Options { iteration_count: NonZero::<u64>::MIN, ..Default::default() };
    let mut gzip = Vec::new();
    zopfli::compress(options, zopfli::Format::Gzip, bytes, &mut gzip)?;
    fs::write(out.join(format!("{name}.gz")), gzip)?;

    let mut brotli = brotli::CompressorWriter::new(Vec::new(), 4096, 10, 22);
    brotli.write_all(bytes)?;
    fs::write(out.join(format!("{name}.br")), brotli.into_inner())?;
    Ok(())
}

fn fingerprint(content: &impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    content.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
