//! Builds the C++ of the plugin: the bridge and the loader into the static library, and one shared
//! library for each installed Clang, which the static library carries as data.

use std::fmt::Write as _;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::UNIX_EPOCH;
use std::{env, fs, thread};

const FINDER: &str = "packaging/clangs.sh";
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
    let installed = find_llvms(target_folder(&out));
    assert!(
        !installed.is_empty(),
        "found no Clang from 16 to 22 with its headers: install clang-N, llvm-N-dev and libclang-N-dev, \
         or set CATAPULT_LLVM_CONFIG to an llvm-config"
    );

    let mut majors = installed.iter().map(|llvm| llvm.major.to_string()).collect::<Vec<_>>().join(", ");
    if let Some(last) = majors.rfind(',') {
        majors.replace_range(last..=last, " and");
    }
    let mut bridge = cxx_build::bridge(BRIDGE);
    let header = out.join("cxxbridge/include/catapult-plugin").join(format!("{BRIDGE}.h"));
    fs::copy(header, out.join("bridge.h")).expect("copy the bridge's header");
    bridge
        .file("cpp/loader.cpp")
        .include(&out)
        .std("c++17")
        .define("CATAPULT_VERSION", concat!("\"", env!("CARGO_PKG_VERSION"), "\""))
        .define("CATAPULT_CLANG_MAJORS", format!("\"{majors}\"").as_str())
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

/// Cargo cannot watch for a Clang that is not there yet. `make` keeps a list of those installed, and Cargo watches that.
fn find_llvms(target: &Path) -> Vec<Llvm> {
    let listed = Command::new("sh").arg(FINDER).output().expect("list the installed Clangs").stdout;
    let list = target.join("clangs");
    if fs::read(&list).ok().as_ref() != Some(&listed) {
        // With today's date it would make Cargo run this script once more.
        let backdate = |()| fs::File::open(&list)?.set_modified(UNIX_EPOCH);
        fs::write(&list, &listed).and_then(backdate).expect("write the list of Clangs");
    }
    println!("cargo::rerun-if-changed={}", list.display());
    let lines = String::from_utf8_lossy(&listed);
    lines.lines().filter_map(|line| ask_llvm_config(line.splitn(3, ' ').nth(2)?)).collect()
}

fn ask_llvm_config(program: &str) -> Option<Llvm> {
    let output = Command::new(program).args(["--version", "--includedir", "--bindir", "--cxxflags"]).output().ok()?;
    let answers = String::from_utf8(output.stdout).ok()?;
    let [version, include, bin, flags] = answers.lines().collect::<Vec<_>>()[..] else { return None };
    Some(Llvm {
        major: version.split('.').next()?.parse().ok()?,
        version: version.to_owned(),
        include: include.into(),
        bin: bin.into(),
        flags: flags.split_whitespace().filter(|flag| !flag.starts_with("-I")).map(str::to_owned).collect(),
    })
}

/// `out` is `target/PROFILE/build/PACKAGE/out`.
fn target_folder(out: &Path) -> &Path {
    out.ancestors().nth(4).unwrap_or(out)
}

fn build_library(llvm: &Llvm, out: &Path) -> PathBuf {
    let name = format!("clang{}.so", llvm.major);
    let library = out.join(&name);
    // Shared by all profiles and by clippy, each of which runs this script anew.
    let cache = target_folder(out).join("clang-libraries");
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
