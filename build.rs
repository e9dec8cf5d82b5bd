//! Builds the C++ of the plugin: the bridge and the loader into the static library, and one shared
//! library for each installed Clang, which the static library carries as data.

use std::fmt::Write as _;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

const SUPPORTED_MAJORS: [u32; 2] = [19, 22];
const BRIDGE: &str = "rust/plugin/bridge.rs";

struct Llvm {
    major: u32,
    version: String,
    include: PathBuf,
    bin: PathBuf,
    flags: Vec<String>,
}

fn main() {
    println!("cargo::rerun-if-changed=cpp");
    println!("cargo::rerun-if-changed={BRIDGE}");
    println!("cargo::rerun-if-env-changed=CATAPULT_LLVM_CONFIG");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let installed = find_llvms();
    assert!(
        !installed.is_empty(),
        "found no Clang {SUPPORTED_MAJORS:?} with its headers: install clang-22, llvm-22-dev and libclang-22-dev, \
         or set CATAPULT_LLVM_CONFIG to an llvm-config"
    );

    let majors: Vec<String> = installed.iter().map(|llvm| llvm.major.to_string()).collect();
    let mut bridge = cxx_build::bridge(BRIDGE);
    let header = out.join("cxxbridge/include/catapult-plugin").join(format!("{BRIDGE}.h"));
    fs::copy(header, out.join("bridge.h")).expect("copy the bridge's header");
    bridge
        .file("cpp/loader.cpp")
        .include(&out)
        .std("c++17")
        .define("CATAPULT_VERSION", concat!("\"", env!("CARGO_PKG_VERSION"), "\""))
        .define("CATAPULT_CLANG_MAJORS", format!("\"{}\"", majors.join(" and ")).as_str())
        .compile("catapult-bridge");

    let mut table = String::from("&[");
    thread::scope(|scope| {
        let builds: Vec<_> = installed.iter().map(|llvm| scope.spawn(|| build_library(llvm, &out))).collect();
        for (llvm, build) in installed.iter().zip(builds) {
            let library = build.join().expect("build the library for a Clang");
            write!(table, "({}, include_bytes!({library:?})),", llvm.major).expect("write to a string");
        }
    });
    fs::write(out.join("libraries.rs"), table + "]").expect("write the table of libraries");
}

/// `CATAPULT_LLVM_CONFIG` lists the `llvm-config` programs to use, separated by colons.
fn find_llvms() -> Vec<Llvm> {
    let programs: Vec<PathBuf> = match env::var_os("CATAPULT_LLVM_CONFIG") {
        Some(list) => env::split_paths(&list).collect(),
        None => {
            let versioned = SUPPORTED_MAJORS.iter().map(|major| format!("llvm-config-{major}").into());
            versioned.chain(["llvm-config".into()]).collect()
        }
    };
    let mut found: Vec<Llvm> = programs.iter().filter_map(|program| ask_llvm_config(program)).collect();
    found.sort_by_key(|llvm| llvm.major);
    found.dedup_by_key(|llvm| llvm.major);
    found
}

fn ask_llvm_config(program: &Path) -> Option<Llvm> {
    let output = Command::new(program).args(["--version", "--includedir", "--bindir", "--cxxflags"]).output().ok()?;
    let answers = String::from_utf8(output.stdout).ok()?;
    let [version, include, bin, flags] = answers.lines().collect::<Vec<_>>()[..] else { return None };
    let llvm = Llvm {
        major: version.split('.').next()?.parse().ok()?,
        version: version.to_owned(),
        include: include.into(),
        bin: bin.into(),
        flags: flags.split_whitespace().filter(|flag| !flag.starts_with("-I")).map(str::to_owned).collect(),
    };
    (SUPPORTED_MAJORS.contains(&llvm.major) && llvm.include.join("clang/AST/Decl.h").exists()).then_some(llvm)
}

fn build_library(llvm: &Llvm, out: &Path) -> PathBuf {
    let name = format!("clang{}.so", llvm.major);
    let library = out.join(&name);
    // Shared by all profiles and by clippy, each of which runs this script anew.
    let cache = out.ancestors().nth(4).unwrap_or(out).join("clang-libraries");
    let cached = cache.join(format!("{:016x}-{name}", hash_inputs(llvm, out)));
    if fs::copy(&cached, &library).is_ok() {
        return library;
    }

    let own_compiler = llvm.bin.join("clang++");
    let compiler = if own_compiler.exists() { own_compiler } else { "c++".into() };
    // An empty stand-in makes the library depend on the plugin by name, which is loaded by then.
    let stand_in = out.join(format!("stand-in-{name}"));
    run(Command::new(&compiler)
        .args(["-shared", "-Wl,-soname,libcatapult.so", "-xc", "/dev/null", "-o"])
        .arg(&stand_in));
    run(Command::new(&compiler)
        .args(&llvm.flags)
        .args(["-O1", "-DNDEBUG", "-fPIC", "-shared", "-fvisibility-inlines-hidden", "-Wall", "-Wextra", "-s"])
        .arg("-isystem")
        .arg(&llvm.include)
        .arg("-isystem")
        .arg(out)
        .args(["cpp/clang_library.cpp", "-Wl,--no-as-needed"])
        .arg(&stand_in)
        .arg("-o")
        .arg(&library));

    let partial = cached.with_extension(std::process::id().to_string());
    let stored = fs::create_dir_all(&cache).and_then(|()| fs::copy(&library, &partial));
    // Without the cache the next build is only slower.
    let _ = stored.and_then(|_| fs::rename(partial, cached));
    library
}

fn hash_inputs(llvm: &Llvm, out: &Path) -> u64 {
    let sources = fs::read_dir("cpp").expect("list cpp").map(|entry| entry.expect("list cpp").path());
    let mut inputs: Vec<PathBuf> =
        sources.filter(|path| path.extension().is_some_and(|ending| ending == "cpp" || ending == "h")).collect();
    inputs.sort();
    inputs.extend([out.join("bridge.h"), "build.rs".into()]);
    let mut hasher = DefaultHasher::new();
    (&llvm.version, &llvm.include, &llvm.flags).hash(&mut hasher);
    for input in inputs {
        fs::read(input).expect("read a source").hash(&mut hasher);
    }
    hasher.finish()
}

fn run(command: &mut Command) {
    let status = command.status().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(status.success(), "{command:?} failed");
}
