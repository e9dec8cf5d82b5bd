use crate::project::*;
use crate::recipes::recipe;
use catapult_testing::{Scratch, plugin, run, succeed};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};

#[test]
fn facts_travel_in_every_kind_of_binary() {
    let scratch = project();
    scratch.write("harmless.c", HARMLESS_STORE);
    scratch.write("other.c", MAIN);
    script(
        &scratch,
        "CATAPULT_EMBED=1 $CLANG -O2 -fPIC -c *.c; rm -r catapult-out; mkdir lib
         ar rcs lib/libfat.a main.o store.o; ar rcsT lib/libthin.a main.o store.o
         cc -shared store.o -o libstore.so; cc main.o -L. -lstore -o dynamic; cc -r main.o store.o -o both.o
         cc -s -Wl,--gc-sections main.o store.o -o app; cc other.o harmless.o -o tool",
    );
    for paths in
        ["main.o store.o", "both.o", "lib/libfat.a", "lib/libthin.a", "dynamic libstore.so", "app", "app main.o"]
    {
        analyze(&scratch, &format!("catapult report {paths}")).finds([DEFECT], 2);
    }
    analyze(&scratch, "catapult report app tool").finds([DEFECT], 4);
    scratch.write("store.c", HARMLESS_STORE);
    analyze(&scratch, "catapult report app").says("has changed").finds(NONE, 1);
    analyze(&scratch, "rm *.c; catapult report app").finds([DEFECT], 2);
}

#[test]
fn a_damaged_binary_is_refused_or_read_right() {
    let scratch = project();
    script(&scratch, "CATAPULT_EMBED=1 $CLANG -c store.c; ar rcs libstore.a store.o");
    let dump = |file| Outcome::from(run(scratch.catapult().args(["dump", file])));
    let right = dump("store.o").stdout;
    assert!(right.contains("drop"));
    let config = Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let damage = (prop::sample::select(vec!["store.o", "libstore.a"]), any::<Index>(), any::<Option<u8>>());
    let outcome = TestRunner::new(config).run(&damage, |(file, at, byte)| {
        let mut bytes = scratch.read(file);
        match byte {
            Some(byte) => *at.get_mut(&mut bytes) = byte,
            None => bytes.truncate(at.index(bytes.len())),
        }
        scratch.write("damaged", bytes);
        let outcome = dump("damaged");
        let is_refused = outcome.code == 2 && outcome.stderr.starts_with("catapult: error: damaged: ");
        prop_assert!(is_refused || outcome.stdout == right, "{}", outcome.stderr);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn facts_survive_ccache_hits() {
    let scratch = project();
    let build = format!("export CCACHE_DIR=$PWD/ccache\n{}", recipe("Embedded facts", "sh").replace("make", "make -s"));
    plain(&scratch, &build);
    script(&scratch, "rm -r app *.o catapult-out");
    let outcome = analyze(&scratch, &build);
    assert!(catapult_testing::files_under(scratch.path(), &["facts"]).is_empty(), "the compiler ran again");
    outcome.finds([DEFECT], 2);
}

struct Worker {
    daemon: Child,
    port: u16,
}

impl Worker {
    fn start(scratch: &Scratch) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let start = "--daemon --no-detach --log-stderr --jobs 1 --listen 127.0.0.1 --allow 127.0.0.1 --port";
        let mut daemon = shell(scratch, &format!("exec distccd {start} {port}"));
        daemon.env("CATAPULT_EMBED", "1").env("CATAPULT_FACTS_ONLY", "1").env("TMPDIR", scratch.path().join("worker"));
        daemon.env("DISTCC_CMDLIST", scratch.path().join("compilers")).stderr(Stdio::null());
        let mut worker = Self { daemon: daemon.spawn().unwrap(), port };
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert!(worker.daemon.try_wait().unwrap().is_none(), "distccd did not start");
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        worker
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = rustix::process::kill_process(
            rustix::process::Pid::from_child(&self.daemon),
            rustix::process::Signal::TERM,
        );
        _ = self.daemon.wait();
    }
}

#[test]
fn distcc_workers_make_the_facts() {
    let scratch = project();
    // Started by root, a worker becomes another user, who must reach the plugin.
    std::fs::copy(plugin(), scratch.path().join("plugin.so")).unwrap();
    script(
        &scratch,
        "chmod 755 . plugin.so; mkdir distcc; mkdir -m 777 worker; command -v clang-22 >compilers; chmod 644 compilers",
    );
    let workers = [Worker::start(&scratch), Worker::start(&scratch)];
    let hosts = workers.each_ref().map(|worker| format!("127.0.0.1:{}/1", worker.port)).join(" ");
    let mut make = shell(
        &scratch,
        "export DISTCC_DIR=$PWD/distcc DISTCC_FALLBACK=0
         make -j2 -C distcc -f ../Makefile VPATH=$PWD CC='distcc clang-22' CFLAGS=-fpass-plugin=$PWD/plugin.so",
    );
    succeed(make.env("DISTCC_HOSTS", hosts));
    assert!(catapult_testing::files_under(scratch.path(), &["facts"]).is_empty());
    let remote = analyze(&scratch, "catapult report distcc/app").finds([DEFECT], 2);
    assert_eq!(remote.stdout, analyze(&scratch, "catapult check main.c store.c").stdout);
}
