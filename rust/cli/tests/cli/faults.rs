use crate::project::*;
use catapult_testing::{Scratch, files_under};
use rustix::process::{Pid, Signal, kill_process, test_kill_process};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const ON_BAD_DISK: &str = "LD_PRELOAD=$PWD/bad_disk.so";

fn with_bad_disk(flags: &str) -> Scratch {
    let scratch = project();
    scratch.write("disk/bad_disk.c", include_str!("bad_disk.c"));
    script(&scratch, &format!("cc -shared -fPIC {flags} disk/bad_disk.c -o bad_disk.so"));
    scratch
}

fn compiles_with_one_warning(scratch: &Scratch, variables: &str, cause: &str) {
    let printed = script(scratch, &format!("{variables} $CLANG -Werror -c store.c; clang-22 -c store.c -o plain.o"));
    assert!(printed.matches("warning:").count() == 1 && printed.contains(cause), "{printed}");
    assert_eq!(scratch.read("store.o"), scratch.read("plain.o"));
}

#[test]
fn a_full_disk() {
    let scratch = with_bad_disk("");
    script(&scratch, "$CLANG -c store.c");
    compiles_with_one_warning(&scratch, ON_BAD_DISK, "No space left");
    assert_eq!(scratch.path().join("catapult-out").read_dir().unwrap().count(), 0);
    for action in ["build -- make", "check main.c --sarif catapult-out/a", "check main.c --cache catapult-out/kept"] {
        plain(&scratch, &format!("{ON_BAD_DISK} catapult {action}")).fails("No space left");
    }
    assert!(!scratch.path().join("catapult-out/a").exists());
    let with_full_temporary_folder = format!("TMPDIR=$PWD/catapult-out {ON_BAD_DISK} catapult check --no-cache main.c");
    plain(&scratch, &with_full_temporary_folder).fails("No space left");
    plain(&scratch, "catapult check main.c --sarif /dev/full").fails("No space left");
    plain(&scratch, "catapult rules >/dev/full").fails("No space left");
}

#[test]
fn a_folder_that_cannot_be_written() {
    // A folder inside a file is closed to root as well.
    let (scratch, out) = (project(), "CATAPULT_OUT=main.c/out");
    compiles_with_one_warning(&scratch, out, "cannot write to main.c/out");
    plain(&scratch, &format!("{out} catapult build -- make")).fails("cannot write to main.c/out");
    plain(&scratch, "catapult check main.c --sarif main.c/out").fails("cannot write main.c/out");
    analyze(&scratch, &format!("{out} catapult check *.c")).says("without a cache").finds([DEFECT], 2);
}

#[test]
fn a_compile_killed_as_it_writes() {
    let scratch = with_bad_disk("-DSIGNAL=SIGKILL");
    scratch.write("faulty.c", FAULTY);
    script(
        &scratch,
        &format!("$CLANG -c main.c store.c; for file in store.c faulty.c; do ! {ON_BAD_DISK} $CLANG -c $file; done"),
    );
    assert_eq!(files_under(&scratch.path().join("catapult-out"), &["tmp"]).len(), 2);
    let whole = analyze(&scratch, "catapult report");
    script(&scratch, "truncate -s -1 catapult-out/store.c-*.facts");
    analyze(&scratch, "catapult report").fails("cut short").says("store.c-");
    whole.finds([DEFECT], 2);
}

#[test]
fn a_compile_interrupted_as_it_writes_leaves_the_earlier_facts_whole() {
    let scratch = with_bad_disk("-DSIGNAL=SIGINT");
    script(&scratch, "$CLANG -c main.c store.c");
    // A shell's background job, which the tests may be, starts with the signal ignored.
    script(&scratch, &format!("if env --default-signal=INT {ON_BAD_DISK} $CLANG -c store.c; then exit 1; fi"));
    assert_eq!(files_under(&scratch.path().join("catapult-out"), &["tmp"]).len(), 1);
    analyze(&scratch, "catapult report").finds([DEFECT], 2);
}

#[test]
fn a_run_ended_as_it_writes_leaves_the_earlier_file_and_a_cache_that_works() {
    for (signal, status) in [("SIGKILL", 128 + 9), ("SIGINT", 2)] {
        let scratch = with_bad_disk(&format!("-DSIGNAL={signal}"));
        scratch.write("catapult-out/a.sarif", "earlier");
        for flags in ["--no-cache --sarif catapult-out/a.sarif", "--cache catapult-out/kept"] {
            let ended = plain(&scratch, &format!("TMPDIR=$PWD {ON_BAD_DISK} catapult check *.c {flags} || exit $?"));
            assert_eq!(ended.code, status, "{}", ended.stderr);
        }
        assert_eq!(scratch.read("catapult-out/a.sarif"), b"earlier");
        analyze(&scratch, "catapult check *.c --cache catapult-out/kept").finds([DEFECT], 2);
    }
}

#[test]
fn a_unit_lost_to_a_killed_clang_or_a_full_disk_is_no_success() {
    let scratch = project();
    for (mishap, cause) in [("kill -9 $$", "SIGKILL"), ("set -- \"$@\" -MF /dev/full", "No space left")] {
        scratch.write("clang", format!("#!/bin/sh\ncase \"$*\" in *store.c) {mishap};; esac\nexec clang-22 \"$@\"\n"));
        script(&scratch, "chmod +x clang");
        plain(&scratch, "CATAPULT_CLANG=./clang catapult check --no-cache *.c").fails(cause).says(" in 1 unit");
    }
}

#[test]
fn a_command_that_cannot_be_recorded_is_no_success() {
    let build = "cc -c main.c; mv catapult-out away; cc -c store.c; mv away catapult-out";
    let outcome = plain(&project(), &format!("catapult build -- sh -ec '{build}'"));
    outcome.fails("could not be recorded in catapult-out: No such file").says(" in 1 unit");
}

#[test]
fn builds_share_a_folder() {
    let scratch = project();
    let printed = script(
        &scratch,
        "for build in 1 2; do (for round in 1 2 3 4; do $CLANG -c main.c store.c; done) & done
         for build in a b; do catapult build --exit-zero -- cc -c main.c store.c >/dev/null 2>$build.log & done
         wait",
    );
    assert_eq!(printed, "");
    for log in ["a.log", "b.log"] {
        let log = String::from_utf8(scratch.read(log)).unwrap();
        assert!(log.contains(" in 2 units") && !log.contains("error"), "{log}");
    }
    assert!(files_under(scratch.path(), &["tmp"]).is_empty());
    analyze(&scratch, "catapult report").finds([DEFECT], 2);
}

#[test]
fn an_interrupt_leaves_nothing_behind() {
    let scratch = project();
    // Stands in for a long compile or build, and tells when it has begun.
    scratch.write("slow", "#!/bin/sh\necho $$ >started\nexec sleep 600\n");
    script(&scratch, "chmod +x slow; mkfifo started; mkdir tmp");
    for line in
        ["CATAPULT_CLANG=./slow exec catapult check --sarif a main.c", "exec catapult build --sarif a -- ./slow"]
    {
        let mut command = shell(&scratch, line);
        let catapult = command.env("TMPDIR", scratch.path().join("tmp")).stderr(Stdio::piped()).spawn().unwrap();
        let started = BufReader::new(std::fs::File::open(scratch.path().join("started")).unwrap());
        let slow = Pid::from_raw(started.lines().next().unwrap().unwrap().parse().unwrap()).unwrap();
        kill_process(Pid::from_child(&catapult), Signal::INT).unwrap();
        Outcome::from(catapult.wait_with_output().unwrap()).fails("interrupted");
        assert!(test_kill_process(slow).is_err() && !scratch.path().join("a").exists());
        assert_eq!(scratch.path().join("tmp").read_dir().unwrap().count(), 0);
    }
}

#[test]
fn a_closed_pipe_costs_neither_the_files_nor_the_exit_code() {
    let scratch = project();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = shell(&scratch, "catapult rules; catapult check *.c --sarif a.sarif");
    let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert_eq!(findings_in(&scratch.read("a.sarif")), [DEFECT]);
    assert_eq!(status.code(), Some(1));
}
